% The recursion goes through untabled helper predicates.
:- table network/2.
network(A, B) :- trusts(A, B).
network(A, C) :- network(A, B), trusts(B, C).
trusts(A, B) :- knows(A, B), adult(B).
knows(A, B) :- friend(A, B).
knows(A, B) :- friend(B, A).
adult(P) :- age(P, Years), Years >= 18.
