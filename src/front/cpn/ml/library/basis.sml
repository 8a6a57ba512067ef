(* The part of the library that is written in ML. Functions on lists run in loops where they can,
   so that a long list meets no limit of depth. *)

infix 9 @;
infix 8 `;
infix 7 * / div mod ** // % @+ @++;
infix 6 + - ^ ++ -- +++;
infixr 5 :: ^^;
infix 4 <> > >= < <= =;
infix 3 := o == <><> != << >> <<= >>= <<== >>==;
infix 0 before;

structure General = struct
  datatype order = LESS | EQUAL | GREATER
  exception Fail of string
  fun (f o g) x = f (g x)
  fun a before () = a
  fun ignore _ = ()
  fun ! (ref content) = content
  val exnMessage = exnName
end;
open General;

fun CPN'while (test, body) = if test () then (body (); CPN'while (test, body)) else ();
fun CPN'compare (a, b) = if a < b then LESS else if a > b then GREATER else EQUAL;
fun inc r = r := !r + 1;
fun dec r = r := !r - 1;

datatype 'a option = NONE | SOME of 'a;
exception Option;

structure Option = struct
  fun valOf (SOME x) = x | valOf NONE = raise Option
  fun isSome (SOME _) = true | isSome NONE = false
  fun getOpt (SOME x, _) = x | getOpt (NONE, default) = default
  fun mapPartial f (SOME x) = f x | mapPartial _ NONE = NONE
  fun map f = mapPartial (SOME o f)
  fun app f x = ignore (map f x)
  fun filter test x = if test x then SOME x else NONE
  fun join x = getOpt (x, NONE)
end;
val valOf = Option.valOf and isSome = Option.isSome and getOpt = Option.getOpt;

structure List = struct
  val length = length and rev = rev and op @ = op ^^
  fun null [] = true | null _ = false
  fun hd (x :: _) = x | hd [] = raise Empty
  fun tl (_ :: rest) = rest | tl [] = raise Empty
  fun last [x] = x | last list = last (tl list)
  fun getItem (x :: rest) = SOME (x, rest) | getItem [] = NONE
  fun revAppend (x :: rest, onto) = revAppend (rest, x :: onto) | revAppend ([], onto) = onto
  fun foldl f start list =
    let fun loop (x :: rest, sum) = loop (rest, f (x, sum)) | loop ([], sum) = sum
    in loop (list, start) end
  fun foldr f start list = foldl f start (rev list)
  fun map f list = CPN'map (f, list)
  fun app f list = foldl (fn (x, ()) => ignore (f x)) () list
  fun concat lists = foldr (op ^^) [] lists
  fun filter test list = CPN'filter (test, list)
  fun mapPartial f list = map valOf (filter isSome (map f list))
  fun partition test list = (filter test list, filter (not o test) list)
  fun find test list =
    let fun loop (x :: rest) = if test x then SOME x else loop rest | loop [] = NONE
    in loop list end
  fun exists test list = CPN'exists (test, list)
  fun all test list = not (exists (not o test) list)
  fun drop (list, 0) = list
    | drop (_ :: rest, count) = drop (rest, count - 1)
    | drop ([], _) = raise Subscript
  fun take (list, count) =
    let fun loop (_, 0, taken) = rev taken
          | loop (x :: rest, left, taken) = loop (rest, left - 1, x :: taken)
          | loop ([], _, _) = raise Subscript
    in loop (list, count, []) end
  fun nth (list, at) = case drop (list, at) of x :: _ => x | [] => raise Subscript
  fun tabulate (count, f) =
    let fun loop (at, done) = if at = count then rev done else loop (at + 1, f at :: done)
    in if count < 0 then raise Size else loop (0, []) end
  fun collate _ ([], []) = EQUAL
    | collate _ ([], _) = LESS
    | collate _ (_, []) = GREATER
    | collate f (x :: xs, y :: ys) = case f (x, y) of EQUAL => collate f (xs, ys) | other => other
end;
val null = List.null and hd = List.hd and tl = List.tl and map = List.map;
val app = List.app and foldl = List.foldl and foldr = List.foldr;

structure ListPair = struct
  fun zip (xs, ys) =
    let fun loop (x :: xs, y :: ys, done) = loop (xs, ys, (x, y) :: done)
          | loop (_, _, done) = rev done
    in loop (xs, ys, []) end
  fun unzip pairs = (map (fn (x, _) => x) pairs, map (fn (_, y) => y) pairs)
  fun map f lists = List.map f (zip lists)
  fun all test lists = List.all test (zip lists)
  fun exists test lists = List.exists test (zip lists)
  fun allEq test (xs, ys) = length xs = length ys andalso all test (xs, ys)
  fun foldl f start lists = List.foldl (fn ((x, y), sum) => f (x, y, sum)) start (zip lists)
  fun foldr f start lists = List.foldr (fn ((x, y), sum) => f (x, y, sum)) start (zip lists)
end;

structure Vector = struct
  datatype 'a vector = CPN'Vector of 'a list
  fun toList (CPN'Vector items) = items
  val fromList = CPN'Vector
  fun tabulate (count, f) = fromList (List.tabulate (count, f))
  fun length vector = List.length (toList vector)
  fun sub (vector, at) = List.nth (toList vector, at)
  fun map f vector = fromList (List.map f (toList vector))
  fun foldl f start vector = List.foldl f start (toList vector)
  fun foldr f start vector = List.foldr f start (toList vector)
end;
type 'a vector = 'a Vector.vector;

structure Array = struct
  type 'a array = 'a ref vector
  fun fromList items = Vector.fromList (map ref items)
  fun tabulate (count, f) = fromList (List.tabulate (count, f))
  fun array (count, item) = tabulate (count, fn _ => item)
  val length = Vector.length
  fun sub (cells, at) = ! (Vector.sub (cells, at))
  fun update (cells, at, item) = Vector.sub (cells, at) := item
  fun foldl f start cells = Vector.foldl f start (Vector.map ! cells)
  fun foldr f start cells = Vector.foldr f start (Vector.map ! cells)
end;
type 'a array = 'a Array.array;

(* A stable merge sort. *)
fun sort less list =
  let fun merge (x :: xs, y :: ys, done) =
            if less (y, x) then merge (x :: xs, ys, y :: done) else merge (xs, y :: ys, x :: done)
        | merge (xs, ys, done) = List.revAppend (done, xs ^^ ys)
      val half = length list div 2
  in if half = 0 then list
     else merge (sort less (List.take (list, half)), sort less (List.drop (list, half)), [])
  end;

structure ListMergeSort = struct
  val sort = fn greater => sort (fn (x, y) => greater (y, x))
end;

structure Char = struct
  type char = char
  val ord = ord and chr = chr and compare : char * char -> order = CPN'compare
  fun isUpper c = #"A" <= c andalso c <= #"Z"
  fun isLower c = #"a" <= c andalso c <= #"z"
  fun isDigit c = #"0" <= c andalso c <= #"9"
  fun isAlpha c = isUpper c orelse isLower c
  fun isAlphaNum c = isAlpha c orelse isDigit c
  fun isSpace c = c = #" " orelse (#"\t" <= c andalso c <= #"\r")
  fun toUpper c = if isLower c then chr (ord c - 32) else c
  fun toLower c = if isUpper c then chr (ord c + 32) else c
  fun succ c = chr (ord c + 1)
  fun pred c = chr (ord c - 1)
  fun contains text c = CPN'mem (explode text, c)
  fun toString c = CPN'escape (implode [c])
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end;

structure String = struct
  type string = string
  val concat = concat and explode = explode and implode = implode and op ^ = op ^
  val toString = CPN'escape and compare : string * string -> order = CPN'compare
  fun size text = length (explode text)
  fun str c = implode [c]
  fun sub (text, at) = List.nth (explode text, at)
  fun substring (text, from, count) = implode (List.take (List.drop (explode text, from), count))
  fun extract (text, from, count) = substring (text, from, getOpt (count, size text - from))
  fun map f text = implode (List.map f (explode text))
  fun translate f text = concat (List.map f (explode text))
  fun concatWith _ [] = ""
    | concatWith glue (first :: rest) = concat (first :: List.map (fn text => glue ^ text) rest)
  fun isPrefix part text = size part <= size text andalso substring (text, 0, size part) = part
  fun isSuffix part text =
    size part <= size text andalso extract (text, size text - size part, NONE) = part
  fun isSubstring part text =
    isPrefix part text orelse (text <> "" andalso isSubstring part (extract (text, 1, NONE)))
  fun fields separates text =
    let fun add (c, (field, done)) =
          if separates c then ([], implode field :: done) else (c :: field, done)
        val (first, rest) = foldr add ([], []) (explode text)
    in implode first :: rest end
  fun tokens separates text = List.filter (fn field => field <> "") (fields separates text)
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end;
val str = String.str and substring = String.substring;

structure Bool = struct
  type bool = bool
  val not = not
  fun toString truth = if truth then "true" else "false"
  fun fromString "true" = SOME true | fromString "false" = SOME false | fromString _ = NONE
end;

structure Int = struct
  type int = int
  val toString = CPN'showInt and compare : int * int -> order = CPN'compare
  val maxInt = SOME 1073741823 and minInt = SOME ~1073741824
  fun toInt (n : int) = n
  val fromInt = toInt and toLarge = toInt and fromLarge = toInt and abs = abs and ~ = ~
  fun min (a : int, b) = if a < b then a else b
  fun max (a : int, b) = if a > b then a else b
  fun sign n = if n > 0 then 1 else if n < 0 then ~1 else 0
  fun quot (a, b) = sign a * sign b * (abs a div abs b)
  fun rem (a, b) = a - b * quot (a, b)
  fun pow (base, exponent) = if exponent <= 0 then 1 else base * pow (base, exponent - 1)
  fun fromString text =
    let fun digits (c :: rest, sum) =
              if Char.isDigit c then digits (rest, SOME (10 * getOpt (sum, 0) + ord c - 48)) else sum
          | digits ([], sum) = sum
        fun signed (#"+" :: rest) = digits (rest, NONE)
          | signed (all as c :: rest) =
              if Char.isSpace c then signed rest
              else if Char.contains "~-" c then Option.map ~ (digits (rest, NONE))
              else digits (all, NONE)
          | signed [] = NONE
    in signed (explode text) end
  val op + = op + and op - = op - and op * = op * and op div = op div and op mod = op mod
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end;
structure IntInf = Int;
structure LargeInt = Int;
structure ModelTime = struct open Int type time = int val add = op + and sub = op - end;

structure Math = struct
  val pi = 3.141592653589793 and e = 2.718281828459045
  val sqrt = CPN'sqrt and exp = CPN'exp and ln = CPN'ln and log10 = CPN'log10 and pow = CPN'pow
  val sin = CPN'sin and cos = CPN'cos and tan = CPN'tan
  val asin = CPN'asin and acos = CPN'acos and atan = CPN'atan and atan2 = CPN'atan2
end;

structure Real = struct
  type real = real
  structure Math = Math
  val toString = CPN'showReal and compare : real * real -> order = CPN'compare
  val fromInt = real and fromLargeInt = real and abs = abs and ~ = ~ and posInf = 1.0 / 0.0
  val floor = floor and ceil = ceil and trunc = trunc and round = round
  val realFloor = real o floor and realCeil = real o ceil
  val realTrunc = real o trunc and realRound = real o round
  fun min (a : real, b) = if a < b then a else b
  fun max (a : real, b) = if a > b then a else b
  fun sign x = if x > 0.0 then 1 else if x < 0.0 then ~1 else 0
  fun (a : real) == b = a <= b andalso a >= b
  fun a != b = not (a == b)
  val op + = op + and op - = op - and op * = op * and op / = op /
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end;

(* CPN Tools' functions on lists. *)
structure ListUtils = struct
  fun mem list x = CPN'mem (list, x)
  fun rm x list = if mem list x then list -- [x] else list
  fun rmall x list = List.filter (fn y => y <> x) list
  fun remdupl list = foldr (fn (x, later) => if mem later x then later else x :: later) [] list
  fun contains list items = List.all (mem list) items
  fun listsub list items = list -- items
  fun contains_all list items = (list -- items; true) handle Subtract => false
  fun intersect xs ys =
    let fun keep (x, (kept, left)) = if mem left x then (x :: kept, rm x left) else (kept, left)
    in rev (#1 (foldl keep ([], ys) xs)) end
  fun union xs ys = xs ^^ ys
  fun ins list x = list ^^ [x]
  fun ins_new list x = if mem list x then list else ins list x
  fun pos x (y :: rest) = if x = y then 0 else 1 + pos x rest
  fun fmap f list = List.concat (map f list)
  val predlist = List.exists
  fun sort_int_list (list : int list) = sort (op <) list
end;
open ListUtils;

(* A multiset is a list. Time stamps are dropped, so a timed one is a list too. *)
structure CPN'MS = struct
  type 'a ms = 'a list and 'a tms = 'a list and 'a timed = 'a
  exception no_singleton
  val empty = [] and size = length and op ` = op ` and op +++ = op ++
  val filter = List.filter and flatten = List.concat and ext_col = map and ext_ms = fmap
  val sort_ms = sort
  fun list_to_ms (list : 'a list) = list
  val ms_to_list = list_to_ms
  fun ms_to_col [only] = only | ms_to_col _ = raise no_singleton
  fun cf (colour, tokens) = size (filter (fn token => token = colour) tokens)
  fun a >>= b = contains_all a b
  fun a == b = size a = size b andalso a >>= b
  fun a <><> b = not (a == b)
  fun a >> b = size a > size b andalso a >>= b
  fun a <<= b = b >>= a
  fun a << b = b >> a
  val op != = op <><> and op <<== = op <<= and op >>== = op >>=
  fun conditions // tokens = if mem conditions false then [] else tokens
  fun conditions % token = conditions // [token]
end;
open CPN'MS;

(* The editor declares these in every new net, but a file may have lost them. *)
val P_HIGH = 100 and P_NORMAL = 1000 and P_LOW = 10000;

(* What Design/CPN had, and files from it still use. *)
val imin = Int.min and imax = Int.max and rmin = Real.min and rmax = Real.max;
colset TIME = time;

(* The colour set of a place that names none. *)
colset CPN'UNIT = unit;
