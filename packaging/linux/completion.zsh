#compdef sidecar
# The binary lists its commands and flags. Anything else is a file's name.
if compset -P '--*='; then
	_files
elif [[ $PREFIX == -* ]]; then
	compadd -- $($words[1] --completion-bash ${words[2]:#-*} -- 2>/dev/null)
elif ((CURRENT == 2)); then
	compadd -- $($words[1] --completion-bash 2>/dev/null)
else
	_files
fi
