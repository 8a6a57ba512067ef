//! The language, by expressions whose values are known.

use super::scope::{Meaning, Scope};
use super::{Compiler, Surroundings};
use crate::base::budget::Budget;

/// The value of an expression after some declarations, written as a colour of `RESULT`.
fn evaluated(declarations: &str, expression: &str) -> Result<String, String> {
    let (mut compiler, budget) = (Compiler::with_library(), Budget::unlimited());
    let mut around = Surroundings::new(&|_| Err("there is no such file".into()), &[], &budget);
    compiler.declare("colset RESULT = bool;", &mut around).unwrap();
    compiler.declare(declarations, &mut around).unwrap();
    let set = compiler.colour_set("RESULT").map_err(|fault| fault.cause)?;
    compiler.value(expression, &set).map(|value| set.show(&value)).map_err(|fault| fault.cause)
}

/// Each line is true.
fn assert_all(declarations: &str, lines: &str) {
    for line in lines.lines().filter(|line| !line.trim().is_empty()) {
        assert_eq!(evaluated(declarations, line), Ok("true".into()), "{line}");
    }
}

fn assert_refused(declarations: &str, expression: &str, cause: &str) {
    let found = evaluated(declarations, expression).expect_err(expression);
    assert!(found.contains(cause), "{expression}: {found}");
}

#[test]
fn all_of_the_library_compiles() {
    fn assert_usable(scope: &Scope) {
        for (name, meaning) in &scope.values {
            if let Meaning::Refused(obstacle, _) = meaning {
                assert!(obstacle.why.starts_with('`'), "{name}: {}", obstacle.why);
            }
        }
        for (name, structure) in &scope.structures {
            match structure {
                Ok(structure) => assert_usable(structure),
                Err(obstacle) => assert!(obstacle.why.starts_with('`'), "{name}: {}", obstacle.why),
            }
        }
    }
    assert_usable(&Compiler::with_library().scopes.0[0]);
}

#[test]
fn the_core_language() {
    let declarations = r#"
        (* comments (* nest *) *)
        datatype 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
        fun insert x Leaf = Node (Leaf, x, Leaf)
          | insert x (t as Node (l, y, r)) =
              if x < y then Node (insert x l, y, r) else if x > y then Node (l, y, insert x r) else t
        fun items Leaf = [] | items (Node (l, x, r)) = items l ^^ x :: items r;
        fun even 0 = true | even n = odd (n - 1) and odd 0 = false | odd n = even (n - 1);
        val rec factorial = fn 0 => 1 | n => n * factorial (n - 1);
        exception Bad of int;
        infixr 5 +:; fun a +: b = 10 * a + b;
        type point = {x : int, y : int};
        fun norm ({x, ...} : point) = x * x;
        local val secret = 7 in fun reveal () = secret end;
        signature S = sig val a : int end;
        structure Outer :> S = struct val a = 1 structure Inner = struct val b = a + 1 end end;
        val (first, {second = second :: _}) = (1, {second = [2]});"#;
    assert_all(
        declarations,
        r#"items (foldl (fn (x, t) => insert x t) Leaf [3, 1, 2, 3]) = [1, 2, 3]
        items (insert "b" (insert "a" Leaf)) = ["a", "b"]
        even 100001 = false andalso factorial 10 = 3628800
        ((raise Bad 3) handle Div => 0 | Bad n => n) = 3
        (1 div 0 handle Div => 5) = 5 andalso (hd [] handle Empty => true)
        1 +: 2 +: 3 = 33 andalso op +: (1, 2) = 12
        norm {y = 1, x = 3} = 9 andalso #2 (1, "a", 2.0) = "a" andalso {} = ()
        let val n = (1, 2, 3, 4, 5, 6) in #6n = 6 end
        map #b [{a = 1, b = 2}] = [2]
        reveal () = 7 andalso Outer.Inner.b = 2 andalso first + second = 3
        let open Outer in a = 1 end
        let fun id x = x in id 1 = 1 andalso id "a" = "a" end
        let val k = 2 fun f 0 = k | f n = (fn m => g m + k) (n - 1) and g n = f n in f 3 = 8 end
        ~7 div 2 = ~4 andalso ~7 mod 2 = 1 andalso 7 mod ~2 = ~1 andalso Int.rem (~7, 2) = ~1
        round 2.5 = 2 andalso floor ~0.5 = ~1 andalso 1.5e1 > 14.9 andalso 0x1F = 31
        "a\n\065\"" = implode [#"a", #"\n", #"A", #"\""]
        (case [1, 2] of [] => 0 | [_] => 1 | a :: b :: _ => a + b) = 3
        let val sum = ref 0 val i = ref 1 in while !i <= 4 do (sum := !sum + !i; inc i); !sum = 10 end
        false orelse if true then true else false"#,
    );
}

#[test]
fn lists_strings_and_multisets() {
    assert_all(
        "",
        r#"mem [1, 2] 2 andalso ins [1] 2 = [1, 2] andalso rm 1 [1, 2, 1] = [2, 1]
        remdupl [1, 2, 1, 3] = [2, 1, 3] andalso rmall 1 [1, 2, 1] = [2]
        listsub [1, 2, 1] [1] = [2, 1] andalso intersect [1, 1, 2] [2, 1] = [1, 2]
        contains [1, 2] [1, 1] andalso not (contains_all [1, 2] [1, 1])
        sort (fn ((a, _), (b, _)) => a < b) [(2, 0), (1, 1), (1, 0)] = [(1, 1), (1, 0), (2, 0)]
        let val a = Array.array (2, 0) in Array.update (a, 1, 5); Array.foldr (op ::) [] a = [0, 5] end
        ListMergeSort.sort (op >) [3, 1, 2] = [1, 2, 3]
        foldr (op ::) [] [1, 2] = [1, 2] andalso List.nth ([4, 5], 1) = 5
        List.partition (fn x => x > 1) [1, 2, 3] = ([2, 3], [1])
        List.take (List.tabulate (4, fn i => i * i), 3) = [0, 1, 4]
        (List.nth ([1], ~1) handle Subscript => 0) = 0
        Int.toString ~5 = "~5" andalso Int.fromString " 12x" = SOME 12 andalso Real.toString 0.5 = "0.5"
        String.concatWith "," (String.tokens Char.isSpace " a  b") = "a,b" andalso String.size "abc" = 3
        substring ("petri", 1, 3) = "etr" andalso String.isSubstring "tr" "petri"
        2`1 ++ 1`2 == 1`2 ++ 2`1 andalso size (3`"ab") = 3 andalso 0`1 = empty andalso ~1`1 = []
        2`1 ++ 1`2 -- 1`1 = [1, 2] andalso (1`1 -- 1`2 handle Subtract => []) = []
        2 ** (1`1 ++ 1`2) == [1, 1, 2, 2] andalso cf (1, 2`1) = 2
        1`1 <<= 2`1 andalso not (2`1 << 2`1)
        [true, false] % 1 = [] andalso [true] % 1 = [1]
        1`5@3 +++ 1`6@+2*discrete(1, 2)+1 +++ 1`7@(time()) = [5, 6, 7]"#,
    );
}

#[test]
fn colour_sets_have_their_functions() {
    let declarations = r#"
        val n = 2; colset D = index d with 1..n; colset E = with a | b; colset B = bool with (no, yes);
        colset P = product D * E; fun keep (d i, _) = i > 1; colset S = subset P by keep declare ms;
        colset R = record z : E * y : B; colset U = union One : E + Nothing timed;
        colset L = list E with 0..2; colset I = int; colset M = subset I with [5, 3];"#;
    assert_all(
        declarations,
        r#"D.all () = [d 1, d 2] andalso P.size () = 4 andalso S = [(d 2, a), (d 2, b)]
        P.mult (1`d 1, E.all ()) = [(d 1, a), (d 1, b)] andalso mult'P ([], [a]) = []
        R.mkstr {y = yes, z = a} = "{z=a,y=yes}" andalso R.lt ({z = a, y = yes}, {z = b, y = no})
        U.all () = [One a, One b, Nothing] andalso U.of_One (One a) andalso U.ord Nothing = 2
        R.set_z {z = a, y = no} b = {z = b, y = no} andalso P.set_1 (d 1, a) (d 2) = (d 2, a)
        L.size () = 7 andalso not (L.legal [a, a, a]) andalso E.col 1 = b
        M.all () = [5, 3] andalso I.mkstr_ms [2, ~1, 2] = "1`~1++\n2`2" andalso yes"#,
    );
    assert_refused(declarations, "I.all () = []", "`I.all` needs a finite colour set");
    assert_refused(declarations, "E.ran () = a", "`E.ran` draws random numbers");
}

#[test]
fn a_bad_declaration_matters_only_where_it_is_used() {
    let declarations = r#"
        val old = 1; val old = 1 +; fun broken x = let val y = in y end; val fine = 2;
        fun log x = TextIO.print x; fun step x = (log x; 1);
        structure S = struct fun bad x = x ^ 1 fun good x = x end;
        datatype t = A | B of missing; val raises = hd []; use "lost.sml";"#;
    assert_all(declarations, "fine = 2 andalso S.good true");
    for (expression, cause) in [
        ("old = 1", "syntax error"),
        ("broken 1", "in `fun broken x"),
        ("step \"\" = 1", "`step` cannot be used: `TextIO` does I/O"),
        ("S.bad 1", "expected `string * string`, found `'a * int`"),
        ("(fn A => true) 1", "the type `missing`"),
        ("raises", "the exception `Empty`"),
        ("lost", "there is no such file"),
    ] {
        assert_refused(declarations, expression, cause);
    }
}

#[test]
fn errors_of_type_and_syntax_name_their_cause() {
    for (expression, cause) in [
        ("1 + true", "type error"),
        ("[1] + [2]", "expected `int * int`, found `int list * int list`"),
        ("(fn x => x x) 1", "type error"),
        ("(fn r => #a r; true)", "which record the field `a`"),
        ("#c {a = 1}", "expected `{c: 'a, ...}`, found `{a: int}`"),
        ("[1] @ [2] = [1]", "`^^` appends"),
        ("lenght [] = 0", "did you mean `length`?"),
        ("(fn (x, x) => x) (true, true)", "twice"),
        ("\"open", "never closed"),
        ("576460752303423487 + 1 = 0", "`Overflow`"),
    ] {
        assert_refused("", expression, cause);
    }
}

#[test]
fn endless_work_meets_a_limit() {
    let declarations = "fun deep n = 1 + deep (n + 1); fun double l = double (l ^^ l ^^ 1000000`0);
        datatype n = Z | S of n; fun tower (0, t) = t | tower (k, t) = tower (k - 1, S t);";
    assert_refused(declarations, "(deep 0 handle _ => 0) = 0", "100,000 levels");
    assert_refused(declarations, "double []", "10,000,000 steps");
    assert_all(declarations, "tower (100000, Z) = tower (100000, Z)");
    assert_refused("", &"(".repeat(5000), "nested deeper");
    assert_all("", &format!("size ({}) = 5000", vec!["1`1"; 5000].join("++")));
    let doubling: String =
        (0..7).map(|at| format!("fun f{} x = f{at} (f{at} x);", at + 1)).collect();
    assert_refused(
        &format!("fun f0 x = (x, x); {doubling}"),
        "f7 1 = f7 1",
        "limit of the type checker",
    );
}

#[test]
fn fuzzing_finds_no_panic() {
    let samples = [
        r#"datatype 'a t = N | C of 'a * 'a t; exception X of int and Y;
        fun size' N = 0 | size' (C (_, r)) = 1 + size' r and both a b = size' a + size' b;
        fun pick ({a, b = c as _ :: _, ...} : {a : int, b : char list, c : unit}) = if a > 1 then raise X a else ord (hd c);
        val r = pick {a = 2, b = [#"x"], c = ()} handle X n => ~n | Y => 0 | _ => 1;
        infixr 6 +/; fun a +/ b = List.foldl (op +) a b; val (p, [q]) = (r +/ [1], [2.5e~1 * real 2]);
        structure S : sig end = struct local val k = ref 2 in val v = (k := !k + 1; !k) end end;
        val shown = let open S val rec f = fn 0 => "\n" | n => Int.toString n ^ f (n - 1) in f v end;"#,
        r#"val n = 2; colset D = index d with 1..n; colset E = with a | b; colset B = bool with (no, yes);
        colset P = product D * E timed; colset S = subset P by (fn (d i, _) => i > 1) declare ms;
        colset R = record z : E * y : B; colset U = union One : R + Nothing; colset L = list U with 0..1;
        colset W = string with "a".."c" and 0..2; colset M = subset W with ["a"]; var u, v : U; globref g = 1;
        val all = (L.mkstr_ms (L.all ()), P.mult (2`d 1 ++ 1`d 2@+3, E.all () -- [a]), S, M.ord "a");
        val shown = case U.col 1 of One {z, y} => R.mkstr (R.set_y {z = z, y = y} no) | Nothing => W.col 3;"#,
    ];
    for sample in samples {
        assert_all(sample, r#"shown <> """#);
    }
    crate::fuzzing::run(&samples, |source| {
        let _ = evaluated(&source.text, "String.size shown > 0");
    });
}
