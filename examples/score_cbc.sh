#!/bin/sh
# Runs CBC on an LP file that maximises, and reports each better solution as a share of the relaxation's bound.
# CBC minimises inside, so some of its figures have a minus sign.
stdbuf -oL cbc "$1" solve | while read -r _ line; do
  case $line in
    "objective value is "*) bound=${line#*is }; bound=${bound%% *} ;;
    "Integer solution of "*) found=${line#*of }; awk "BEGIN { print ${found%% *} / -${bound#-} }" >> "$ALLOT_RESULT" ;;
  esac
done
