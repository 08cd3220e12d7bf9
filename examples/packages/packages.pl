% What a package pulls in, and whether it can be installed. Load this file with the two CSV files beside it:
%
%   package(Name, KiB)           what the archive holds
%   depends(Name, N, Candidate)  Candidate would meet the Nth requirement of Name
%
% ?- installable(Package).

:- table blocked/1, met/2.

installable(P) :- package(P, _), tnot(blocked(P)).

% The compiler and its runtime need each other, and nothing else speaks for or
% against them, so whether they are installable is undefined.
blocked(P) :- depends(P, N, _), tnot(met(P, N)).
met(P, N) :- depends(P, N, Q), package(Q, _), tnot(blocked(Q)).

% All that installing P might bring in.
pulls(P, Q) :- depends(P, _, Q), package(Q, _).
pulls(P, Q) :- pulls(P, R), depends(R, _, Q), package(Q, _).

% The most that P can take on disk, with all of that.
footprint(P, Total) :-
    package(P, Own),
    aggregate_all(sum(Size), (pulls(P, Q), Q \== P, package(Q, Size)), Pulled),
    Total is Own + Pulled.
