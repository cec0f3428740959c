% Share the jobs among printers of different speeds, so that the last one finishes early.
1 { prints(P,J) : takes(P,J,_) } 1 :- job(J).
busy(T) :- printer(P), minute(T), #sum { D,J : prints(P,J), takes(P,J,D) } >= T.
#minimize { 1,T : busy(T) }.
#show prints/2.
