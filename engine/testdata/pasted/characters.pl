% A grammar in a file where double quotes make lists of characters.
:- set_prolog_flag(double_quotes, chars).

token(Text) --> Text, blanks.
blanks --> " ", !, blanks.
blanks --> "".
vowel(C) --> [C], { member(C, "aeiou") }.
comparison(A, B) --> vowel(A), token("="), vowel(B).
example(A, B) :- phrase(comparison(A, B), "a=  e").

%? example(A, B)
%? phrase(comparison(a, o), [a, o])
%? phrase(token([x]), [x, ' ', y], R)
