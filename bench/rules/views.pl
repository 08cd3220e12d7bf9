% Views with no recursion and no table. The query joins them.
large_order(Order, Customer, Product) :-
    order(Order, Customer, Product, Quantity), price(Product, Price), Quantity * Price > 200.
lives_in(Customer, Region) :- customer(Customer, City), city(City, Region).
stocked_in(Product, Depot, Region) :- stock(Product, Depot), depot(Depot, City), city(City, Region).
