"""Trade units between the shifts of the week: the fewest hours that meet a contract, or the best use of a budget.

It is column generation. Each shift offers some posting orders, and an integer program chooses one from each. The
prices that its relaxation puts on the requirements then weight each shift's search for further offers.
"""
