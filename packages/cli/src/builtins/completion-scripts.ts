// The scripts pass the command line to `--brood-complete` as arguments, and never evaluate what comes back.

const bash = (name: string, id: string) => `${id}() {
  local line program=\${1/#\\~\\//$HOME/}
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      'brood-word '*) COMPREPLY+=("\${line#* }") ;;
      'brood-part '*) COMPREPLY+=("\${line#* }"); compopt -o nospace 2>/dev/null ;;
    esac
  done < <("$program" --brood-complete bash "\${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null </dev/null)
}
complete -F ${id} ${name}`;

const zsh = (name: string, id: string) => `#compdef ${name}
${id}() {
  local line word=$PREFIX program=\${\${(Q)words[1]}/#\\~\\//$HOME/}
  local -a whole partial
  word=$compstate[quote]$word$compstate[quote]
  for line in "\${(@f)$("$program" --brood-complete zsh "\${(@Q)words[2,CURRENT-1]}" "\${(Q)word}" 2>/dev/null </dev/null)}"; do
    case $line in
      'brood-word '*) whole+=("\${line#* }") ;;
      'brood-part '*) partial+=("\${line#* }") ;;
    esac
  done
  [[ $PREFIX == --*=* ]] && compset -P 1 '*='
  compset -P '*/'
  _describe -t values '${name}' whole -- partial -S ''
}
if [[ $funcstack[1] == _${name} ]]; then
  ${id} "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef ${id} ${name}
fi`;

const fish = (name: string, id: string) => `function ${id}
    set -l words (commandline -opc)
    set -l program (string replace -r '^~/' $HOME/ -- $words[1])
    set -l current (commandline -ct)
    $program --brood-complete fish $words[2..] "$current" 2>/dev/null </dev/null | string replace -rf '^brood-(word|part) ' ''
end
complete -c ${name} -e
complete -c ${name} -f -a '(${id})'`;

const SCRIPTS = { bash, zsh, fish };

export type Shell = keyof typeof SCRIPTS;

/** The name is put into shell code, so it must be a plain word. */
export function isPlainName(name: string): boolean {
  return /^\w[\w.+-]*$/.test(name);
}

export function completionScript(shell: Shell, name: string): string {
  const id = name.replace(/[^A-Za-z\d]/g, (char) => `_${char.charCodeAt(0).toString(16)}`);
  return SCRIPTS[shell](name, `_${id}_complete`);
}
