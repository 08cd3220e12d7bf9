% Labelling: the search that gives values to finite-domain variables.

indomain(Var) :- labeling([], [Var]).

label(Vars) :- labeling([], Vars).

labeling(Options, Vars) :-
    '$labeling_plan'(Options, Vars, Strategy),
    '$label'(Strategy, Vars).

% Tries a value for one variable, and on backtracking excludes that value. Excluding it may narrow
% other domains too, so both branches choose the next variable again.
'$label'(Strategy, Vars) :-
    (   '$labeling_choice'(Strategy, Vars, Var, Value, Rest)
    ->  ( Var = Value ; Var #\= Value ),
        '$label'(Strategy, Rest)
    ;   true
    ).
