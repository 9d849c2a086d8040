"""A LaTeX document, followed as far as its equations and their numbers depend on it.

The number of an equation depends on everything before it, so the document is run much as TeX would run it. `reader`
puts the parts together.

1. `source` and `files` give the text as a stream. `packages` reads a class or a package that lies beside the
   manuscript, and `catalogue` describes the usual ones. What can be said in LaTeX itself is in known/.
2. `engine` expands `macros`, with their `meanings` at that point. Where it cannot decide a test, it runs every branch.
3. `definitions`, `conditionals`, `counters`, `names`, `environments` and `body` each add a family of TeX's commands to
   the engine. `unread` decides whether a command whose code we lack could change a number.
4. `equations` records each display (`display_kinds`), and `numbering` gives its rows their numbers. `auxiliary` reads
   those of an earlier run of LaTeX, and `typed_numbers` one that a user types.
"""
