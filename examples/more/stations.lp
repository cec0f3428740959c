% Place a few fire stations. Covering people twice matters less than covering them at all.
{ build(S) : plot(S) } K :- stations(K).
covered(D) :- build(S), reaches(S,D).
twice(D) :- district(D,_), 2 { build(S) : reaches(S,D) }.
#minimize { N@2,D : district(D,N), not covered(D) }.
#minimize { N@1,D : district(D,N), not twice(D) }.
#show build/1.
