/**
 * The guardian. It sleeps until this process has gone, and if the ledger then lists trees, has our runtime, or
 * else any Node, run aftermath.ts. If none starts, it signals each child and its group by itself, and forgets a number
 * once that stops answering.
 *
 * Descriptor 0 is from the witness, 3 is a pipe from us, and 4 is the ledger. BusyBox's `kill` takes no `--`.
 */
export const GUARDIAN = `
set -f
trap '' HUP INT QUIT TERM TSTP PIPE
read -r nothing <&3

listed= trees=
while read -r signal grace scope target until; do
  listed=$listed$signal
  [ "$until" != - ] || [ "$target" = - ] || trees="$trees $signal:$grace:$target"
done <&4
[ -n "$listed" ] || exit

died=
for node in "$BROOD_NODE" "$BROOD_NODE" node; do
  case \${node##*/} in deno*) evaluate=eval ;; *) evaluate=-e ;; esac
  said=$(BROOD_DIED=$died "$node" $evaluate 'eval(process.env.BROOD_AFTERMATH)' brood-guardian)
  case $said in *done) exit ;; [0-9]*) died=$said ;; esac
done
[ -z "$died" ] || exit

waited=0
while [ -n "$trees" ]; do
  left=
  for tree in $trees; do
    IFS=:; set -- $tree; IFS=' '
    if [ $waited = 0 ]; then kill "-$1" "$3" && kill -CONT "$3"
    elif [ $waited -lt "$2" ]; then kill -0 "$3"
    else kill -KILL "$3"; false
    fi && left="$left $tree"
  done
  trees=$left
  if sleep 0.05; then waited=$((waited + 50)); else sleep 1; waited=$((waited + 1000)); fi
done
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
