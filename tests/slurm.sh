#!/usr/bin/env bash
# Starts a one-node Slurm on the loopback address, runs a build through it and stops it. Needs root.
set -euo pipefail
leadline=$(realpath "$1")
samples=$(realpath "$(dirname "$0")/../sample_surveys")

# In a network of its own, where there is nothing but loopback to listen on.
if [ -z "${ISOLATED:-}" ] && unshare --net true 2>/dev/null; then
    ISOLATED=1 exec unshare --net bash "$0" "$@"
fi
# The resolver takes a machine with no address but 127.0.0.1 to have no IPv4, and then refuses even that one.
[ -z "${ISOLATED:-}" ] || { ip link set lo up; ip address add 127.0.0.2/8 dev lo; }

work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
mkdir state spool
export SLURM_CONF=$work/slurm.conf
cat > slurm.conf <<CONF
ClusterName=leadline
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=local NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=local Default=YES State=UP
CONF
# With loopback alone, the daemons can listen only there, and the host's own address does not exist.
[ -z "${ISOLATED:-}" ] || sed -i /CommunicationParameters/d slurm.conf
head -c 128 /dev/urandom > munge.key
chmod 600 munge.key
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munge.seed" 2> munged.log &
sleep 1
slurmctld -D > slurmctld.log 2>&1 &
slurmd -D -N local > slurmd.log 2>&1 &
sleep 3
if [ -z "${ISOLATED:-}" ] && ss -Hltnp | grep slurm | grep -v ' 127\.'; then
    echo "Slurm is listening beyond the loopback address" >&2
    exit 1
fi

folder="it's a \"test\" \$folder"
cp -r "$samples" "$folder"
"$leadline" build "$folder/project.toml" -o "$folder/by slurm" --slurm 3 --issue-date 20260701 > job.sh
sh job.sh
for _ in $(seq 120); do
    [ -n "$(squeue --noheader)" ] || break
    sleep 1
done
"$leadline" build "$folder/project.toml" -o plain --issue-date 20260701 --quiet
diff -r --exclude=.leadline plain "$folder/by slurm" || { tail ./*.log ./*.out; exit 1; }
grep -h '^written' slurm-*.out
echo "Slurm built the same bytes as a plain build."
