% Everything that refers to one resource: lookups by the third column.
:- table refers_to/2.
refers_to(S, Target) :- triple(S, _, Target).
refers_to(S, Target) :- refers_to(O, Target), triple(S, _, O).
