:- datalog.
triangles(N) :- aggregate_all(count, (edge(A, B), edge(B, C), edge(A, C)), N).
