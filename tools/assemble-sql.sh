#!/bin/sh
# Prints a script from its parts. A paragraph that names @input@ is printed once for each type that
# a spatial argument may have. The text form makes an untyped literal mean geometry.
set -eu

awk -v RS= -v ORS='\n\n' '
    function typed(input, output, text) {
        gsub(/@input@/, input, text)
        gsub(/@output@/, output, text)
        return text
    }
    /@input@/ {
        print typed("geometry", "geometry", $0)
        print typed("geography", "geography", $0)
        print typed("text", "geometry", $0)
        next
    }
    { print }' "$@"
