% Access to a shared drive: nested groups and folders, roles, bans and expiry.
can(User, Action, Item) :-
    account(User, active),
    role(User, Role, Item),
    allows(Role, Action),
    \+ banned(User, Item).

role(User, owner, Item) :- inside(Item, Folder), owns(User, Folder).
role(User, Role, Item) :-
    inside(Item, Folder),
    acts_as(User, Who),
    grant(Who, Role, Folder, Until),
    current_day(Day),
    Day @=< Until.

banned(User, Item) :- inside(Item, Folder), acts_as(User, Who), ban(Who, Folder).

acts_as(User, User) :- account(User, _).
acts_as(User, Group) :- acts_as(User, Inner), member_of(Inner, Group).

inside(Item, Item) :- item(Item).
inside(Item, Folder) :- inside(Item, Inner), parent(Inner, Folder).

allows(Role, Action) :- permits(Role, Action).
allows(Role, Action) :- includes(Role, Lesser), allows(Lesser, Action).

permits(viewer, read). permits(editor, write). permits(owner, share).
includes(owner, editor). includes(editor, viewer).
current_day('2026-03-01').

account(ana, active). account(ben, active). account(cai, active). account(dee, active).
account(eve, suspended). account(fay, active).
member_of(ana, backend). member_of(ana, oncall). member_of(ben, design). member_of(cai, contractors).
member_of(dee, finance). member_of(eve, contractors). member_of(contractors, backend).
member_of(backend, engineering). member_of(design, product). member_of(oncall, operations).
member_of(engineering, staff). member_of(product, staff). member_of(operations, staff). member_of(finance, staff).

item(keys). item(roadmap). item(payroll).
parent(keys, secrets). parent(secrets, platform). parent(platform, projects). parent(projects, root).
parent(roadmap, plans). parent(plans, projects). parent(payroll, salaries). parent(salaries, accounts).
parent(accounts, root).

owns(dee, accounts).
grant(staff, viewer, plans, '2030-01-01').
grant(engineering, editor, platform, '2030-01-01').
grant(design, editor, plans, '2025-12-31').
grant(finance, editor, accounts, '2030-01-01').
ban(contractors, secrets).
