# Bash completion for placementd's programs, which are asked what may come next.
_placementd_complete() {
    mapfile -t COMPREPLY < <("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}

complete -o default -F _placementd_complete placectl placementd placement-agent
