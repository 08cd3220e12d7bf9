% Access control: nested groups, nested folders, and exclusions that beat any grant.
%
% ?- may_read(User, Document).
:- datalog.
may_read(User, Document) :-
    document(Document),
    within(Document, Folder),
    grant(Group, Folder),
    belongs(User, Group),
    user(User),
    \+ excluded(User, Document).

% An exclusion names a user or a group, and covers everything inside the folder.
excluded(User, Document) :- within(Document, Folder), exclusion(Who, Folder), acts_as(User, Who).

acts_as(User, User).
acts_as(User, Group) :- belongs(User, Group).

% These recursive rules end even though engineering and operations are members
% of each other.
belongs(Who, Group) :- member_of(Who, Group).
belongs(Who, Group) :- belongs(Who, Inner), member_of(Inner, Group).

within(Item, Folder) :- stored_in(Item, Folder).
within(Item, Folder) :- within(Item, Inner), stored_in(Inner, Folder).

user(ana).
user(ben).
user(cai).
user(dee).

member_of(ana, engineering).
member_of(ben, operations).
member_of(cai, contractors).
member_of(dee, finance).
member_of(contractors, engineering).
member_of(engineering, operations).
member_of(operations, engineering).
member_of(engineering, staff).
member_of(finance, staff).

document(handbook).
document(design).
document(keys).
document(payroll).

stored_in(handbook, public).
stored_in(design, projects).
stored_in(keys, secrets).
stored_in(secrets, projects).
stored_in(payroll, accounts).

grant(staff, public).
grant(engineering, projects).
grant(finance, accounts).

exclusion(contractors, secrets).
exclusion(ben, projects).

% Run these with: ddbd test examples/access.pl
:- test(all_staff_read_the_handbook, may_read(U, handbook), [answers(U, [ana, ben, cai, dee])]).
:- test(groups_may_form_a_cycle, belongs(ben, G), [answers(G, [engineering, operations, staff])]).
:- test(an_exclusion_beats_a_grant, may_read(cai, keys), [truth(false)]).
:- test(a_new_contractor_gets_no_secrets, may_read(eve, D),
        [assume([user(eve), member_of(eve, contractors)]), answers(D, [design, handbook])]).
