/**
 * The guardian. It sleeps until this process has gone, and then stops the trees that the ledger lists, by the same
 * rules as ../tree. It is a shell script because it has to work with no Node left, also from a bundled application.
 *
 * Descriptor 0 has the times of any Ctrl-C, 3 is a pipe from us, and 4 is the ledger.
 * A target is a pid, or a group as a negative number.
 */
export const GUARDIAN = String.raw`
trap '' HUP INT QUIT TERM TSTP PIPE
interrupted=0
while read -r time; do interrupted=$time; done
read -r nothing <&3

ledger= policies=
while read -r policy marker targets; do
  [ -n "$targets" ] || continue
  ledger="$ledger$policy $marker $targets
"
  case "$policies " in *" $policy "*) ;; *) policies="$policies $policy" ;; esac
done <&4

processes() {
  [ -r /proc/self/stat ] || { ps -A -o pid= -o stat= -o ppid= -o pgid=; return; }
  [ -z "$markers" ] || printf '%s\n' $markers | grep -lsF -f - /proc/[0-9]*/environ
  grep -s '' /proc/[0-9]*/stat /dev/null
}

search() {
  { echo targets $targets; processes; } | awk -v wide="$wide" '
    $1 == "targets" { for (i = 2; i <= NF; i++) if ($i < 0) group[-$i] = 1; else member[$i] = 1; next }
    /^\/proc\// { split($0, path, "/"); if (path[4] == "environ") { member[path[3]] = 1; next }
                  sub(/.*\) /, ""); $0 = path[3] " " $0 }
    { listed = 1; alive[$1] = ($2 !~ /^[ZX]/ || $19 > 1); parent[$1] = $3; leader[$1] = $4 }
    END {
      if (!listed) exit 1
      for (grown = wide + 0; grown; ) {
        grown = 0
        for (pid in alive) if (!(pid in member) && (parent[pid] in member || leader[pid] in group || leader[pid] in member))
          grown = member[pid] = 1
      }
      for (pid in alive) if (alive[pid] && pid in member)
        found[wide + 0 && (leader[pid] in group || leader[pid] in member) ? "-" leader[pid] : pid] = 1
      for (target in found) if (target + 0 > 1 || target + 0 < -1) printf "%s ", target
    }' || for target in $targets; do kill -s 0 -- "$target" && printf '%s ' "$target"; done
}

remains() {
  targets=$(search)
  [ -n "$targets" ] || targets=$(search)
  [ -n "$targets" ]
}

ask() {
  for target in $asked; do case " $targets" in *" $target "*) return ;; esac; done
  asked=$targets
  kill -s "$signal" -- $targets
  kill -s CONT -- $targets
}

outlast() {
  sleep "$1" &
  timer=$!
  while remains; do
    $2
    kill -s 0 $timer || return 0
    sleep 0.05 || sleep 1
  done
  kill -s KILL $timer
  return 1
}

force() { kill -s KILL -- $targets; }

stop() {
  IFS=, read -r signal grace wide shares_terminal <<END
$1
END
  markers= targets= asked=
  while read -r policy marker own; do
    [ "$policy" = "$1" ] || continue
    targets="$targets $own"
    [ "$marker" = - ] || markers="$markers $marker"
  done <<END
$ledger
END
  if [ "$shares_terminal" = 1 ] && [ $(($(date +%s) - interrupted)) -le $((1 + ${'$'}{grace%.*})) ]; then
    outlast "$grace" : || return
  fi
  outlast "$grace" ask && outlast 5 force
}

for policy in $policies; do stop "$policy" & done
wait
`;

/**
 * The witness stays in the terminal's foreground group and tells the guardian of each Ctrl-C. The guardian cannot
 * be in that group itself, or a SIGKILL to the group would end it too. Descriptor 0 is a pipe from us.
 */
export const WITNESS = `
trap '' HUP QUIT TERM TSTP TTIN TTOU PIPE
trap 'date +%s; again=1' INT
while again=; read -r nothing; [ -n "$again" ]; do :; done
`;
