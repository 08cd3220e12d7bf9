:- datalog.
% Classifies concepts that are defined by intersections and by their roles, as in the description logic EL.
is_a(C, C) :- concept(C).
is_a(C, E) :- is_a(C, D), subclass(D, E).
is_a(C, F) :- is_a(C, D), intersection_of(D, E, F), is_a(C, E).
is_a(C, F) :- related(C, R, D), is_a(D, E), role_implies(R, E, F).
related(C, R, E) :- is_a(C, D), has_role(D, R, E).
related(C, S, D) :- related(C, R, D), subrole(R, S).
related(C, T, E) :- related(C, R, D), role_chain(R, S, T), related(D, S, E).
