% The most valuable items that fit. By hand: one spin an item, and binary slack for the capacity.
% item(Name, Weight, Value)
%   qdl solve examples/knapsack.lp --facts examples/items
{ take(I) } :- item(I,_,_).
:- capacity(C), #sum { W,I : take(I), item(I,W,_) } > C.
#maximize { V,I : take(I), item(I,_,V) }.
#show take/1.
