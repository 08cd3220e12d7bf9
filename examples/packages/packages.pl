% What a package pulls in, and whether it can be installed. Load this file with the two CSV files beside it:
%
%   package(Name, KiB)           an available package and its size
%   depends(Name, N, Candidate)  Candidate would meet the Nth requirement of Name
%
% ?- installable(Package).

:- table blocked/1, met/2.

installable(P) :- package(P, _), tnot(blocked(P)).

% A package is blocked if one of its requirements is not met. The compiler and its runtime
% need each other and nothing else decides them, so installable/1 is undefined for both.
blocked(P) :- depends(P, N, _), tnot(met(P, N)).
met(P, N) :- depends(P, N, Q), package(Q, _), tnot(blocked(Q)).

% Q is a package that installing P might bring in, directly or indirectly.
pulls(P, Q) :- depends(P, _, Q), package(Q, _).
pulls(P, Q) :- pulls(P, R), depends(R, _, Q), package(Q, _).

% Total is the size of P plus the size of every package that it might bring in.
footprint(P, Total) :-
    package(P, Own),
    aggregate_all(sum(Size), (pulls(P, Q), Q \== P, package(Q, Size)), Pulled),
    Total is Own + Pulled.
