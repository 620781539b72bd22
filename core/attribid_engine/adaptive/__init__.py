"""The adaptive buyer (section 3.4 of the paper), which states ranges and answers questions.

A round closes on the ordinary rules, with an **estimate** of the values that fits the ranges and
every answer. The buyer is first asked whatever is needed for all such estimates to give the same
close. So any later estimate replays the whole auction, in exact arithmetic and without a solver.
"""
