% Three missionaries and three cannibals cross a river.
t(1..13). k(0..3). s(3,3,0).
1 { boat(M,C,T) : M=0..2, C=0..2, M+C>=1, M+C<=2 } 1 :- t(T), not done(T-1).
s(A-M,B-C,T) :- s(A,B,T-1), boat(M,C,T), T\2=1, k(A-M), k(B-C).
s(A+M,B+C,T) :- s(A,B,T-1), boat(M,C,T), T\2=0, k(A+M), k(B+C).
done(T) :- s(0,0,T). done(T) :- done(T-1), t(T).
:- s(A,B,T), A>0, A<B. :- s(A,B,T), A<3, 3-A<3-B. :- not done(13).
#minimize{1,T:boat(_,_,T)}.
