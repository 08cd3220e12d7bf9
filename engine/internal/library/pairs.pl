% Predicates on lists of Key-Value pairs.

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).

pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Flipped, Values, Keys),
    keysort(Flipped, Transposed).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$values_under'(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

% Values is the values of the leading pairs whose key is Key, and Rest is the pairs after them.
'$values_under'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|Others], Next == Key
    ->  Values = [Value|More],
        '$values_under'(Others, Key, More, Rest)
    ;   Values = [],
        Rest = Pairs
    ).

:- meta_predicate(map_list_to_pairs(2, ?, ?)).
map_list_to_pairs(KeyOf, Values, Pairs) :-
    pairs_keys_values(Pairs, Keys, Values),
    maplist(KeyOf, Values, Keys).
