% Closure over atoms instead of integers.
:- table connected/2.
connected(A, B) :- flight(A, B).
connected(A, B) :- connected(A, Via), flight(Via, B).
