#!/bin/sh
# Runs a command with the words of $ARGS added. systemd can split a variable by
# itself, but it drops every backslash, which changes what a pattern matches.
# Here one is dropped only before a blank, a quote or another backslash.
rest=${ARGS-} word='' quote='' begun=''
while [ -n "$rest" ]; do
	case $rest in
	\\[[:space:]\\\"\']*)
		rest=${rest#?}
		escaped=yes
		;;
	*) escaped='' ;;
	esac
	char=${rest%"${rest#?}"}
	rest=${rest#?}
	case $escaped$quote$char in
	[[:space:]])
		set -- "$@" ${begun:+"$word"}
		word='' begun=''
		;;
	[\"\']) quote=$char begun=yes ;;
	\"\" | \'\') quote='' ;;
	*) word=$word$char begun=yes ;;
	esac
done
exec "$@" ${begun:+"$word"}
