% Compound terms as the values of a table.
:- table route/2.
route(A, B) :- step(A, B).
route(A, C) :- route(A, B), step(B, C).
step(room(F0, R0), room(F, R)) :- passage(F0, R0, F, R).
