% The fewest nodes such that every node is picked or next to a picked one.
% By hand: one spin a node, and binary slack for each neighbourhood.
%   qdl solve examples/dominating_set.lp --facts examples/graph
{ pick(V) } :- node(V).
dominated(V) :- pick(V).
dominated(V) :- pick(U), edge(U,V).
dominated(U) :- pick(V), edge(U,V).
:- node(V), not dominated(V).
#minimize { 1,V : pick(V) }.
#show pick/1.
