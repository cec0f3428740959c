"""Random programs over groups, sums and chains, in the spellings that presolve looks for."""


def choose_one(rng, name, values):
    """Some spelling of "one of these", which may be broken or hold only under a condition."""
    atoms = [f"{name}({value})" for value in values]
    listed, none = "; ".join(atoms), ", ".join(f"not {atom}" for atom in atoms)
    pairs = " ".join(f":- {a}, {b}." for a in atoms for b in atoms if a < b and rng.random() < 0.97)
    low, high = rng.choice([(1, 1), (1, 1), (0, 1), (1, 2), (2, 2)])
    return rng.choice(
        [
            f"1 {{ {listed} }} 1.",
            f"1 {{ {listed} }} 1.",
            f"{{ {listed} }} 1.",
            f"{listed}.",
            f"{{ {listed} }}. {pairs}",
            f"{{ {listed} }}. {pairs} :- {none}.",
            f"{{ {listed} }}. :- #count {{ V : {name}(V) }} != 1.",
            f"{{ p; q }}. {low} {{ {listed} }} {high} :- {rng.choice(['p', 'p, q', 'not p'])}.",
            f"{{ p; q }}. {low} {{ {listed} : q }} {high}{rng.choice(['', ' :- p'])}.",
        ]
    )


def groups(rng):
    """Two variables, with constraints and costs on what their values amount to."""
    rules = [choose_one(rng, name, range(1, rng.randint(3, 5))) for name in "xy"]
    k, w = rng.randint(1, 3), rng.choice([1, 2, -1, -3])
    extras = [
        f":- x(U), y(V), U {rng.choice(['<', '=', '>=', '!='])} V + {k - 2}.",
        f":~ x(U), y(V). [{w}*|U-V|]",
        f":~ x(U), y(V), U + V > {k + 1}. [{w}@1]",
        f"late(V) :- x(V). late(V-1) :- late(V), V > 1. :~ late(V). [{w},V,late]",
        f"end(V) :- x(V). end(V) :- y(V). end(V-1) :- end(V), V > 1. :~ end(V). [{w},V,end]",
        f"top(M) :- M = #{rng.choice(['max', 'min'])} {{ V : x(V); V : y(V); 2 }}. :~ top(M). [M]",
        f"a(V/2) :- x(V). b(V\\2) :- y(V). :~ a(U), b(U). [{w},same]",
        f"c :- x(V), V > {k}. d :- y(V), V <= {k}. :- not {k - 1} {{ c; d; x(1); y(3) }} 2.",
        f"e :- x(V), V != {k}. :- e, y(1), not x(2). f :- not e, not x(1). :~ f. [{w},f]",
        f":- #sum {{ V,x : x(V); V,y : y(V) }} {rng.choice('<>')} {rng.randint(1, 9)}.",
        f"g :- #sum {{ 2,a : h; V,y : y(V) }} > {k}. h :- x(1..2). :~ g. [{w},g]",
        f":- x({k}), y({k}). :- 2 {{ x(1); x(2); y(1) }}.",
        f"{{ o }}. :- x(V), V > {k}, not o. :- o, not x({k + 1}..4). :~ o. [{w},o]",
        "{ i(1..4) }. :- i(U), i(V), U < V. :- i(1), x(1).",
    ]
    return "\n".join(rules + rng.sample(extras, rng.randint(1, 4)))


def sums(rng):
    """Named totals under costs and tests, and the largest of several."""
    count, big = rng.randint(3, 6), rng.choice([1, 1, 1, 1000, 99991])
    weights = [rng.choice([1, 2, 3, 5, 8, -2]) * big + rng.randint(0, 1) for _ in range(count)]
    rules = [f"w({i},{w})." for i, w in enumerate(weights)]
    rules += [rng.choice(["{ in(1,I) } :- w(I,_).", "2 { in(1,I) : w(I,_) }."])]
    rules += [rng.choice(["in(2,I) :- w(I,_), not in(1,I).", "{ in(2,0..2) }."])]
    function = rng.choice(["#sum", "#sum", "#sum", "#count"])
    rules += [f"load(B,L) :- B = 1..2, L = {function} {{ W,I : in(B,I), w(I,W) }}."]
    limit, sign = rng.randint(1, 9) * big, rng.choice(["", "", "-"])
    relation, summed = rng.choice(["<", ">", ">", "!=", "="]), "#sum { W,I : in(1,I), w(I,W) }"
    extras = [
        f":~ load(1,L). [{sign}L@{rng.randint(0, 1)}]",
        f":~ load(B,L). [{sign}L*{'L' if big < 10 else 3},B]",
        f":~ load(B,L). [|L-{limit}|,B,off]",
        f":~ load(1,L), L > {limit}. [L-{limit},over]",
        f":- load(1,L), L {relation} {limit}.",
        f"{{ p }}. :- p, load(B,L), L {relation} {limit}. :~ p. [-2,p]",
        f":- load(1,K), load(2,L), K > L + {limit - 3}.",
        f"ok :- load(_,L), L {relation} {limit}. :- not ok.",
        f"top(M) :- M = #{rng.choice(['max', 'min'])} {{ L : load(_,L) }}. :~ top(M). [{sign}M,t]",
        f"r(L) :- load(_,L), L < 12, L > 0. r(L-1) :- r(L), L > 1. :~ r(L). [{sign}1,L,r]",
        f"over(T) :- T = 1..6, {summed} >= T. :~ over(T). [1,T,o]",
        f"{{ cap(1..4) }} {rng.choice(['= 1', '1', ''])}. :- cap(C), {summed} > 3*C*{big}.",
        f":- #sum {{ W+I,I : in(1,I), w(I,W) }} {relation} {limit}.",
        f":- #sum {{ W+I,I : in(1,I), w(I,W) }} > {limit}. :- in(1,0), in(1,1).",
    ]
    return "\n".join(rules + rng.sample(extras, rng.randint(1, 3)))


def loads(rng):
    """Thresholds over the loads of two workers, under even and uneven prices."""
    jobs, sign = range(rng.randint(3, 4)), rng.choice(["", "", "", "-"])
    rules = [f"takes({w},{j},{rng.choice([1, 2, 3, 4, 6])})." for w in (1, 2) for j in jobs]
    rules += [f"{{ does(1,0..{jobs[-1]}) }}. does(2,J) :- takes(2,J,_), not does(1,J)."]
    load = "#sum { H,J : does(W,J), takes(W,J,H) }"
    step, first = rng.choice([1, 1, 1, 2]), rng.randint(1, 3)
    levels = f"T = {first}..{first + rng.choice([4, 6, 20])}"
    rules += [f"load(W,L) :- W = 1..2, L = {load}."]
    rules += [f"over(W,T) :- W = 1..2, {levels}, {load} {rng.choice(['>=', '>=', '<'])} {step}*T."]
    extras = [
        f":~ over(_,T). [{sign}{rng.choice(['1', '3', 'T'])},T]",
        f":~ over(W,T). [{sign}2@{rng.choice(['0', '1', 'W'])},W,T]",
        f"top(M) :- M = #max {{ L : load(_,L) }}. :~ top(M). [{sign}M,top]",
        "low(M) :- M = #min { L : load(_,L) }. :~ low(M), M < #sup. [-M,low]",
        f":~ load(W,L). [|L-{rng.randint(2, 6)}|,W,off]",
        f":~ load(1,L). [(L-{rng.randint(2, 6)})**2,square]",
        f":- load(1,K), load(2,L), K > L + {rng.randint(0, 3)}.",
        f":- load(1,K), load(2,L), |{rng.choice([1, 2, -1])}*K - L| > {rng.randint(1, 9)}.",
        f"net(K {rng.choice('+-*')} 2*L) :- load(1,K), load(2,L). :~ net(N). [{sign}N,net]",
        f"{{ p }}. :- over(1,{first + 1}), not p. :~ p. [2,p]",
        ":~ does(1,J). [J-1,J,own]",
    ]
    return "\n".join(rules + rng.sample(extras, rng.randint(1, 3)))


def covers(rng):
    """Priced sets, of which many cover one element alone."""
    rules = ["{ s(0..7) }."]
    for s in range(8):
        rules += [
            f":~ {'not ' * (s == 7)}s({s}). [{rng.randint(1, 4)}@{int(rng.random() < 0.1)},{s}]"
        ]
    for _ in range(2):
        sets = rng.sample(range(8), rng.randint(4, 5))
        rules += [f":- {', '.join('not ' * (s < 7) + f's({s})' for s in sets)}."]
    rules += [rng.choice(["", "", ":- s(0), s(1).", ":- not 2 { s(0..3) }.", ":~ s(2), s(3). [5]"])]
    return "\n".join(rules)


FAMILIES = [groups, sums, loads, covers]
