:- datalog.
revenue(Shop, Total) :- aggregate_all(sum(Amount), sale(_, Shop, Amount), Total).
