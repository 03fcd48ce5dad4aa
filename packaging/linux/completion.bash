# shellcheck shell=bash
# The binary lists its commands and flags. Anything else is a file's name.
# `sidecar --completion-script-bash` would offer no command, since one is the default.
_sidecar() {
	local word=${COMP_WORDS[COMP_CWORD]} ask=()
	COMPREPLY=()
	if [[ $word == -* ]]; then
		[[ ${COMP_WORDS[1]} == -* ]] || ask=("${COMP_WORDS[1]}")
		ask+=(--)
	elif ((COMP_CWORD > 1)); then
		return
	fi
	mapfile -t COMPREPLY < <(compgen -W "$("$1" --completion-bash "${ask[@]}" 2>/dev/null)" -- "$word")
}
complete -o default -F _sidecar sidecar
