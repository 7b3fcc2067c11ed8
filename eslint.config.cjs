// `make lint` installs the linter in .venv, with the other outside tools.
const js = require("./.venv/node_modules/@eslint/js");
const globals = require("./.venv/node_modules/globals");

module.exports = [js.configs.recommended, { languageOptions: { sourceType: "script", globals: globals.browser } }];
