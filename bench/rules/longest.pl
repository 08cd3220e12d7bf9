% The critical path of a schedule: a max-moded table on an acyclic graph.
:- table finish(_, max).
finish(Task, Days) :- task(Task, Days).
finish(Task, Day) :- after(Task, Earlier), finish(Earlier, Start), task(Task, Days), Day is Start + Days.
