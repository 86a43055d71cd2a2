#!/bin/sh
# Prints the install script from its parts. A part that names @input@ is printed once for each
# type that a spatial argument may have. The text form makes an untyped literal mean geometry.
set -eu

for part in "$@"; do
    if grep -q '@input@' "$part"; then
        for types in geometry:geometry geography:geography text:geometry; do
            sed -e "s/@input@/${types%:*}/g" -e "s/@output@/${types#*:}/g" "$part"
            echo
        done
    else
        cat "$part"
        echo
    fi
done
