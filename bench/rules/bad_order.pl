:- datalog.
% The first two goals share no variable, and the selective goal is last.
bought(Customer, Product) :-
    product(Product, _), customer(Customer, Town), item(Order, Product), placed(Order, Customer), Town = 1.
