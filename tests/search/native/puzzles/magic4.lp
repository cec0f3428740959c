% A magic square.
#const n=4. i(1..n). k(1..n*n).
1 { v(R,C,K) : k(K) } 1 :- i(R), i(C).
1 { v(R,C,K) : i(R), i(C) } 1 :- k(K).
:- i(R), #sum { K,C : v(R,C,K) } != n*(n*n+1)/2.
:- i(C), #sum { K,R : v(R,C,K) } != n*(n*n+1)/2.
:- #sum { K,R : v(R,R,K) } != n*(n*n+1)/2.
:- #sum { K,R : v(R,n+1-R,K) } != n*(n*n+1)/2.
