//! Whatever a module holds, the answer is a report or an error that names the file.

use crate::sandbox::{GRID, Sandbox};

fn function(source: &str) -> serde_json::Value {
    let report = Sandbox::with(&[("a.c", source)]).run("--format json a.c").expect(0).json();
    report["functions"][0].clone()
}

#[test]
fn damaged_bitcode_is_never_a_crash() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    sandbox.clang("-g -c -emit-llvm grid.c -o grid.bc");
    let whole = sandbox.bytes("grid.bc");
    let mut random = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for round in 0..60 {
        let mut bytes = whole.clone();
        match round % 4 {
            0 => bytes.truncate(random.usize(8..whole.len())),
            _ => bytes[random.usize(8..whole.len())] ^= 1 << random.u32(..8),
        }
        sandbox.write("damaged.bc", bytes);
        let run = sandbox.run("damaged.bc");
        assert!(!run.stdout.contains("bug in boundc"), "{run}");
        if run.status != 0 {
            run.expect(2).says("damaged.bc");
            refused += 1;
        }
    }
    assert!(refused >= 15);
}

#[test]
fn bitcode_of_a_later_epoch_is_refused_as_newer() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    sandbox.clang("-g -c -emit-llvm grid.c -o grid.bc");
    let whole = sandbox.bytes("grid.bc");
    // The first block names the producer. The new one is a word long, and says only "epoch 1".
    let words = u32::from_le_bytes(whole[8..12].try_into().unwrap()) as usize;
    let block = [1, 3 | 2 << 5 | 1 << 11 | 1 << 17].map(u32::to_le_bytes).concat();
    sandbox.write("newer.bc", [&whole[..8], &block, &whole[12 + 4 * words..]].concat());
    sandbox.run("newer.bc").expect(2).says("newer.bc").says("an LLVM newer than").says("epoch");
}

#[test]
fn a_huge_loop_is_given_up_and_a_huge_guard_is_cut() {
    let program = |rules: String| {
        let head = "(GOAL COMPLEXITY) (STARTTERM (FUNCTIONSYMBOLS f)) (VAR x y)";
        let text = format!("{head} (RULES\n{rules})");
        let report = Sandbox::with(&[("a.koat", &text)]).run("--format json a.koat");
        report.expect(0).json()["functions"][0].clone()
    };
    let rules = (1..4100).map(|k| format!("f(x, y) -> f(x - {k}, y) :|: x > {k}\n"));
    assert_eq!(program(rules.collect())["reason"]["kind"], "limit");
    let guard: String = (1..5000).map(|k| format!(" && x + {k}*y > {k}")).collect();
    assert_eq!(program(format!("f(x, y) -> f(x - 1, y) :|: x > 0{guard}\n"))["class"], "O(n)");
}

#[test]
fn invalid_text_says_why() {
    let text = "define i32 @f() {\n  %a = add i32 %b, 1\n  %b = add i32 %a, 1\n  ret i32 %b\n}\n";
    Sandbox::with(&[("a.ll", text)]).run("a.ll").expect(2).says("does not dominate");
}

#[test]
fn unusual_instructions_are_approximated() {
    let text = r#"
        declare void @step()
        declare i32 @personality(...)
        define void @unwinds(i32 %n, ptr %p) personality ptr @personality {
        entry:
          br label %head
        head:
          %i = phi i32 [0, %entry], [%next, %latch]
          %wide = sext i32 %i to i128
          %vector = load <vscale x 4 x i32>, ptr %p
          store <vscale x 4 x i32> %vector, ptr %p
          %old = atomicrmw add ptr %p, i32 1 seq_cst
          call void asm sideeffect "nop", ""()
          %more = icmp slt i32 %i, %n
          br i1 %more, label %body, label %done
        body:
          invoke void @step() to label %latch unwind label %pad
        latch:
          %next = add nsw i32 %i, 1
          br label %head
        pad:
          %caught = landingpad {ptr, i32} cleanup
          resume {ptr, i32} %caught
        done:
          ret void
        }
        define void @jumps(ptr %to) {
        entry:
          br label %again
        again:
          indirectbr ptr %to, [label %again, label %done]
        done:
          ret void
        }"#;
    let classes = Sandbox::with(&[("a.ll", text)]).classes("a.ll");
    assert_eq!(classes, ["a.ll unwinds O(n)", "a.ll jumps unknown"]);
}

#[test]
fn a_value_without_a_known_type_is_named_with_its_reading() {
    let bound = |declaration: &str, head: &str| {
        function(&format!("{declaration} x; void f(int n) {{ for ({head}; i++) {{}} }}"))["bound"]
            .clone()
    };
    assert_eq!(bound("extern int", "unsigned i = 0; i < x"), "unsigned(x)");
    assert_eq!(bound("extern unsigned", "int i = x; i < n"), "max(0, n - signed(x))");
    assert_eq!(bound("extern int", "int i = 0; i < x"), "max(0, x)");
    assert_eq!(bound("unsigned", "unsigned i = 0; i < x"), "x");
}

#[test]
fn repeated_squaring_is_given_up() {
    let source =
        format!("void f(long x) {{ {} while (x > 0) x--; }}", "x = x * x + 1;".repeat(200));
    assert_eq!(function(&source)["reason"]["kind"], "unknown-size");
}

#[test]
fn many_branches_in_a_row_do_not_multiply() {
    let branches: String = (0..40).map(|k| format!("if (a > {k} * i) i += {k};")).collect();
    let source = format!("void f(int n, int a) {{ for (int i = 0; i < n; i++) {{ {branches} }} }}");
    assert_eq!(function(&source)["class"], "O(n)");
}

#[test]
fn one_return_to_setjmp_is_paid_twice() {
    let source = "#include <setjmp.h>\nvoid work(jmp_buf);\n\
                  int f(void) { jmp_buf b; if (setjmp(b) == 0) work(b); return 0; }";
    assert_eq!(function(source)["bound"], "4");
}

#[test]
fn a_loop_keeps_its_own_bound_beside_an_endless_callee() {
    let source = "void f(int *a, int n); static void spin(volatile int *p) { while (*p) {} }\n\
                  void f(int *a, int n) { for (int i = 0; i < n; i++) spin(a); }";
    let report =
        Sandbox::with(&[("a.c", source)]).run("--format json --function f a.c").expect(0).json();
    let function = &report["functions"][0];
    assert_eq!(function["reason"]["kind"], "callee");
    assert_eq!(function["own_class"], "O(n)");
    assert_eq!(function["loops"][0]["per_entry"], "max(0, n)");
}

#[test]
fn the_cache_follows_a_callee_whose_result_changes() {
    let source = |limit: &str, above: &str| {
        format!(
            "{above}static int limit(int n) {{ return {limit}; }}\nvoid f(int n) {{\n for (int i = 0; i < limit(n); i++) {{}} }}"
        )
    };
    let sandbox = Sandbox::with(&[]);
    for (limit, above) in [("n", ""), ("n", "\n\n"), ("n * n", "\n\n"), ("7", "")] {
        sandbox.write("a.c", source(limit, above));
        let cached = sandbox.run("--format json --cache kept a.c").expect(0);
        assert_eq!(cached.stdout, sandbox.run("--format json a.c").expect(0).stdout);
    }
}

#[test]
fn the_cache_follows_a_callback_that_starts_to_use_strtok() {
    let words = "#include <string.h>\nvoid hook(void);\n\
        void words(char *s) { for (char *w = strtok(s, \" \"); w; w = strtok(0, \" \")) hook(); }\n";
    let other = |body: &str| {
        format!(
            "#include <string.h>\nchar *text;\nvoid keep(void (*)(void));\n\
        static void callback(void) {{ {body} }}\nvoid start(void) {{ keep(callback); }}\n"
        )
    };
    let sandbox = Sandbox::with(&[("words.c", words), ("other.c", &other(""))]);
    let result = || sandbox.classes(". --cache .cache -f words");
    assert_eq!(result(), ["words.c words O(n)"]);
    sandbox.write("other.c", other("strtok(text, \",\");"));
    assert_eq!(result(), ["words.c words unknown"]);
}

#[test]
fn an_edit_that_no_caller_can_see_spoils_one_entry_of_the_cache() {
    let source = |edit: &str| {
        format!(
            "#include <stdio.h>\nstruct range {{ int from, to; }};\n\
             void greet(void) {{ {edit} }}\n\
             int twice(int n) {{ return n + n; }}\n\
             int down(int n) {{ return n > 0 ? down(n - 1) : 0; }}\n\
             void f(struct range *r) {{ puts(\"f\"); for (int i = r->from; i < twice(r->to); i++) down(i); }}"
        )
    };
    let sandbox = Sandbox::with(&[]);
    let analysed = |text: String| {
        sandbox.write("a.c", text);
        let cached = sandbox.run("-v --format json --cache kept a.c").expect(0);
        assert_eq!(cached.stdout, sandbox.run("--format json a.c").expect(0).stdout);
        cached.stderr.matches(": starting").count()
    };
    assert_eq!(analysed(source("")), 4);
    // A new type and a new literal shift the numbers of all later ones.
    let edited = source("struct { long a; } x = {0}; puts(\"hello\");");
    assert_eq!(analysed(edited.clone()), 1);
    assert_eq!(analysed(edited.replace("n + n", "2 * n")), 1, "the result is the same");
    assert_eq!(analysed(edited.replace("n + n", "3 * n")), 2, "the result has changed");
}

#[test]
fn lengths_in_unchanged_memory_give_a_bound() {
    let source = |body: &str| {
        format!(
            "void f(int *sizes, int n) {{ for (int i = 0; i < n; i++) {{ for (int j = 0; j < sizes[i]; j++) {{}} {body} }} }}"
        )
    };
    let unchanged = function(&source(""));
    assert_eq!(unchanged["big_o"], "O(n*maximum(sizes[i]))");
    assert_eq!(unchanged["own_class"], "O(n^2)");
    assert!(function(&source("sizes[i + 1] = 2 * sizes[i];"))["own_class"].is_null());
}

#[test]
fn a_formula_grows_slowly_with_the_depth_of_a_nest() {
    let nest = "while (more()) ".repeat(24);
    let result = function(&format!("int more(void); void f(void) {{ {nest}; }}"));
    let formula = result["formula"].as_str().unwrap();
    assert!(formula.contains("total(more)") && formula.len() < 10_000, "{formula}");
}
