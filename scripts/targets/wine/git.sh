#!/bin/bash
# The Linux half of git.c. Wine's drive Z: is the root of the file system.

to_linux() { if [[ $word == *Z:[\\/]* ]]; then word=${word/Z:/} word=${word//\\//}; fi; }

word=$1 && to_linux && base=$word
command=()
while IFS= read -rd '' word; do to_linux && command+=("$word"); done <"$base.command"

env -i PATH="$PATH" "${command[@]}" <"$base.stdin" >"$base.stdout" 2>"$base.stderr"
echo $? >"$base.new"
mv "$base.new" "$base.status"
