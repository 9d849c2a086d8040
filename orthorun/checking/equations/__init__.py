"""What a printed equation says about the claimed quantity, and whether each of its links holds.

1. `conventions` tells the LaTeX parser what it must know of the quantity.
2. `displays` finds the claimed formula among all that is printed, and `chains` reads it as `name = a ≃ b`. `remarks`
   reads the ranges and limits beside it. `definitions` reads an abbreviation from an equation of its own.
3. `mentions` holds the names and averages of a chain. `named_averages` gives the averages their values, and `naming`
   finds which name is the quantity, with `letters` for what a letter such as σ suggests.
4. `marks` has the rules for what is written on a name: `arguments` for its bracket, and `labels` for states and walls.
   They build up its `meaning`. `averages` and `exit_times` write an average in derived quantities.
5. `judging` keeps the account of one chain, and hands each link to `links`, which judges it exactly or in a limit.
   `sides` works out the two sides of a link, and `equations_of_motion` judges a differential equation for the density.
6. `relevance` makes sure that a true equation is about the quantity that was claimed.
"""
