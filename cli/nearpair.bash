# Bash completion for nearpair. The options come from its --help, so they are always the right ones.
# shellcheck shell=bash

_nearpair() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local queries="closest within count neighbors thin sample match groups mst farthest select"
    local query='' word words
    COMPREPLY=()

    # Bash splits --flag=value into three words.
    if [[ $current == = ]]; then
        current=''
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $query && " $queries " == *" $word "* ]] && query=$word
    done

    case $previous in
    --metric) words="euclidean manhattan chebyshev cosine earth great-circle sky hamming jaccard" ;;
    --algorithm) words="auto brute sweep sweep-adjacent bentley-shamos divide-and-conquer
        lenhof-smid signature" ;;
    --format) words="csv tsv json npy parquet feather fits xlsx table" ;;
    --sort) words="distance index none" ;;
    --delimiter) words="comma tab semicolon pipe blank" ;;
    --decimal) words="point comma" ;;
    --with) words="all" ;;
    --other-with) words="all none" ;;
    --by | --other-by) words="frame" ;;
    --box | --other-weights | --other-radii) words="none" ;;
    --unit) words="m km mm ft angstrom nm deg rad h none" ;;
    --encoding) words="utf-8 utf-16le windows-1252 windows-1251 shift_jis gbk" ;;
    *)
        if [[ $current == -* ]]; then
            words=$("$1" ${query:+"$query"} --help | cut -c 1-27 | grep -E '^ +-' |
                grep -oE -- ' --?[a-z][a-z-]*')
        elif [[ -z $query ]]; then
            words=$queries
        else
            return # to the default, which is file names
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _nearpair nearpair
