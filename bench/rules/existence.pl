:- datalog.
% One path of three edges is enough, and each node has thousands.
starts_path(A) :- edge(A, B), edge(B, C), edge(C, _).
