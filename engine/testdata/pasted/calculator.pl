% A tabled, left-recursive grammar over codes.
:- set_prolog_flag(verbose, silent).
:- table sum//1, product//1.

sum(V) --> sum(A), "+", product(B), { V is A + B }.
sum(V) --> sum(A), "-", product(B), { V is A - B }.
sum(V) --> product(V).
product(V) --> product(A), "*", factor(B), { V is A * B }.
product(V) --> factor(V).
factor(V) --> spaces, ( "(", sum(V), ")" | numeral(V) ), spaces.
numeral(V) --> digits([D|Ds]), !, { number_codes(V, [D|Ds]) }.
digits([D|Ds]) --> [D], { code_type(D, digit) }, digits(Ds).
digits([]) --> "".
spaces --> space, !, spaces.
spaces --> [].
space --> " " ; "\t".
greeting --> "hi ", ("you" | `all`), \+ "!".
comma, "," --> ";".

calculate(Text, V) :- atom_codes(Text, Codes), phrase(sum(V), Codes).

%? calculate('10 - 2 - 3', V)
%? calculate('2 * (3 + 4) * 10', V)
%? calculate('2 +', V)
%? setof(V-R, phrase(sum(V), `1+2*3`, R), All)
%? phrase(greeting, L)
%? phrase(greeting, `hi all!`, R)
%? phrase(comma, `;a`, R)
