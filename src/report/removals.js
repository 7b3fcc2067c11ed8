// Saves the approvals that the project already has, and one for each removed shoal that was given a reason.
(() => {
  const { doubts, approved } = JSON.parse(document.getElementById("removals").textContent);

  // A spreadsheet would take text that begins with one of these signs for a formula.
  const quoted = (text) => `"${text.replace(/^[=+\-@']/, "'$&").replace(/[\r\n]/g, " ").replaceAll('"', '""')}"`;
  const line = (row) => [row.longitude, row.latitude, row.depth, quoted(row.survey), quoted(row.reason)].join(",");

  document.getElementById("save-approvals").addEventListener("click", () => {
    const reasons = [...document.querySelectorAll("input.reason")].map((input) => input.value.trim());
    const added = doubts.map((shoal, index) => ({ ...shoal, reason: reasons[index] })).filter((row) => row.reason);
    const lines = ["longitude,latitude,depth,survey,reason", ...[...approved, ...added].map(line)];

    // The byte-order mark makes a spreadsheet read the file as UTF-8.
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([`\ufeff${lines.join("\n")}\n`], { type: "text/csv" }));
    link.download = "approvals.csv";
    link.click();
  });
})();
