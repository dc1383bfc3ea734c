# shellcheck shell=bash
# Completion for dabdb and dabdb-verify. The build appends _dabdb_describe, which sets commands,
# operands, each_operands and options for a command. A slot is "file", "name", "other", or choices
# with | before each; an operand that repeats ends in "...".

# Takes off the quoting of a word as typed, without expanding anything but a leading ~/.
_dabdb_unquote() {
    case $1 in
    \'* | \"*) REPLY=${1:1} && REPLY=${REPLY%["${1:0:1}"]} ;;
    \~/*) _dabdb_unquote "${1:1}" && REPLY=$HOME$REPLY ;;
    *)
        # shellcheck disable=SC2162
        IFS= read REPLY <<<"$1"
        ;;
    esac
}

# Names come from the store, so they are quoted and never pass through compgen, which expands.
_dabdb_offer_names() {
    local program=$1 store=$2 prefix=$3 name REPLY
    _dabdb_unquote "$store" && store=$REPLY
    [[ -f $store ]] || return 0
    _dabdb_unquote "$prefix" && prefix=$REPLY
    while IFS= read -r -d '' name; do
        [[ $3 == [\'\"]* && $name == *[\'\"\\\$\`![:cntrl:]]* ]] && continue
        [[ $3 == [\'\"]* ]] || printf -v name %q "$name"
        COMPREPLY+=("$name")
    done < <("$program" list --null -- "$store" "$prefix" 2>/dev/null)
}

_dabdb_offer() {
    local slot=$1 typed=$2
    case $slot in
    file) compopt -o default 2>/dev/null ;;
    \|*) mapfile -t COMPREPLY < <(compgen -W "${slot//|/ }" -- "$typed") ;;
    esac
}

# Joins again what bash split at : = and @, up to the cursor.
_dabdb_split() {
    local rest=${COMP_LINE:0:COMP_POINT} piece i
    for ((i = 0; i <= COMP_CWORD; i++)); do
        [[ $i == 0 || $rest == [[:blank:]]* ]] && words+=('')
        rest=${rest#"${rest%%[![:blank:]]*}"}
        piece=${rest:0:${#COMP_WORDS[i]}}
        words[-1]+=$piece
        rest=${rest:${#piece}}
    done
}

_dabdb() {
    local -a words=() given=() operands=() each_operands=()
    local -A options=()
    local commands first=2 slot i REPLY
    COMPREPLY=()
    _dabdb_split
    local typed=${words[-1]} last=$((${#words[@]} - 1))
    if [[ $1 == *dabdb-verify ]]; then
        first=1 && _dabdb_describe dabdb-verify
    else
        _dabdb_describe "${words[1]}"
    fi
    if ((last < first)) || [[ ${words[1]} == help ]]; then
        _dabdb_offer "$commands|help|--help|--version" "$typed"
        return
    fi

    for ((i = first; i < last; i++)); do
        if [[ ${words[i]} != -?* ]]; then
            given+=("${words[i]}")
        elif [[ ${words[i]} == --each ]]; then
            operands=("${each_operands[@]}")
        elif [[ ${options[${words[i]}]-} ]] && ((++i == last)); then
            _dabdb_offer "${options[${words[i - 1]}]}" "$typed"
            return
        fi
    done
    if [[ $typed == --*=* ]]; then
        _dabdb_offer "${options[${typed%%=*}]-}" "${typed#*=}"
        return
    elif [[ $typed == -* ]]; then
        _dabdb_offer "|${!options[*]}" "$typed"
        return
    fi

    slot=${operands[${#given[@]}]-}
    [[ $slot || ${operands[*]} != *... ]] || slot=${operands[-1]}
    slot=${slot%...}
    if [[ $slot == name ]]; then
        _dabdb_unquote "${words[0]}"
        _dabdb_offer_names "$REPLY" "${given[0]}" "$typed"
        # Bash replaces only the part of the word after its last : or =.
        [[ $typed == [\'\"]* ]] || COMPREPLY=("${COMPREPLY[@]#"${typed%"$2"}"}")
    else
        _dabdb_offer "$slot" "$typed"
    fi
}

complete -F _dabdb dabdb dabdb-verify
