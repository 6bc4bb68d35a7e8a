//! Which compiler arguments matter to the analysis, and which of them name files.

use std::path::{Path, PathBuf};

/// One C file, and how to compile it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compilation {
    /// Absolute, or relative to our own working directory.
    pub source: PathBuf,
    /// Where Clang runs, if not in our own working directory.
    pub directory: Option<PathBuf>,
    /// From a compilation database, and so perhaps meant for another compiler.
    pub recorded: Vec<String>,
    pub arguments: Vec<String>,
}

impl Compilation {
    pub fn is_header(&self) -> bool {
        self.source.extension() == Some("h".as_ref())
    }

    /// The machine that the code is for, if the arguments name one.
    pub fn target(&self) -> Option<&str> {
        let mut arguments = self.recorded.iter().chain(&self.arguments).map(String::as_str);
        let option = arguments
            .find(|argument| argument.starts_with("--target=") || *argument == "-target")?;
        option.strip_prefix("--target=").or_else(|| arguments.next())
    }
}

/// Options whose value is a directory in which headers are looked for.
const SEARCH_OPTIONS: [&str; 4] = ["-I", "-isystem", "-iquote", "-idirafter"];
const FILE_OPTIONS: [&str; 5] = ["-include", "-imacros", "-isysroot", "--sysroot=", "--sysroot"];
/// Other options that matter and whose value may be the next argument.
const VALUE_OPTIONS: [&str; 3] = ["-D", "-U", "-target"];
/// Options that do not matter, and whose value must not be taken for an option of its own.
const IGNORED_WITH_VALUE: [&str; 10] = [
    "-o",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-Xlinker",
    "-Xassembler",
    "-mllvm",
    "-include-pch",
    "--param",
];
const KEPT_PREFIXES: [&str; 9] = [
    "-std=",
    "--std=",
    "-ansi",
    "-nostdinc",
    "-pthread",
    "--target=",
    "-m",
    "-trigraphs",
    "-undef",
];
/// Other spellings of the options above.
const LONG_OPTIONS: [(&str, &str); 6] = [
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
];
/// The `-f` and `-fno-` options that change what a program means or whether it compiles.
const KEPT_FEATURES: [&str; 21] = [
    "asm",
    "blocks",
    "builtin",
    "common",
    "delete-null-pointer-checks",
    "dollars-in-identifiers",
    "freestanding",
    "gnu89-inline",
    "hosted",
    "ms-extensions",
    "pack-struct",
    "PIC",
    "pic",
    "short-enums",
    "short-wchar",
    "signed-char",
    "strict-aliasing",
    "strict-flex-arrays",
    "strict-overflow",
    "unsigned-char",
    "wrapv",
];

/// What is left of a build's arguments without outputs, warnings, optimisation and
/// instrumentation, which would hide the source's loops or litter the build directory.
pub fn meaningful(arguments: &[String]) -> Vec<String> {
    let with_values = || SEARCH_OPTIONS.iter().chain(&FILE_OPTIONS).chain(&VALUE_OPTIONS);
    let mut kept = Vec::new();
    let plain = Vec::from_iter(arguments.iter().flat_map(|argument| in_plain_spelling(argument)));
    let mut rest = plain.iter();
    while let Some(argument) = rest.next() {
        if IGNORED_WITH_VALUE.contains(&argument.as_str()) {
            rest.next();
        } else if with_values().any(|option| argument == option) {
            kept.push(argument.clone());
            kept.extend(rest.next().cloned());
        } else if with_values().chain(&KEPT_PREFIXES).any(|prefix| argument.starts_with(prefix))
            || is_kept_feature(argument)
        {
            kept.push(argument.clone());
        }
    }
    kept
}

/// What an argument stands for, if it is a long option or hands others to a stage of the compiler.
fn in_plain_spelling(argument: &str) -> Vec<String> {
    let (name, value) =
        argument.split_once('=').map_or((argument, None), |(name, value)| (name, Some(value)));
    let words = match LONG_OPTIONS.iter().find(|option| option.0 == name) {
        Some(&(_, short)) => [short].into_iter().chain(value).collect(),
        None if matches!(argument, "-Xclang" | "-Xpreprocessor") => Vec::new(),
        None => {
            argument.strip_prefix("-Wp,").map_or(vec![argument], |list| list.split(',').collect())
        }
    };
    words.into_iter().map(String::from).collect()
}

fn is_kept_feature(argument: &str) -> bool {
    let feature = argument.strip_prefix("-fno-").or(argument.strip_prefix("-f"));
    feature.is_some_and(|feature| KEPT_FEATURES.iter().any(|kept| feature.starts_with(kept)))
}

/// The option that switches optimisation on, if it is on.
pub fn optimisation(arguments: &[String]) -> Option<&String> {
    arguments.iter().rfind(|argument| argument.starts_with("-O")).filter(|level| *level != "-O0")
}

/// Whether Clang's `complaint` says that it does not know `argument`, which GCC may.
pub fn is_refused(argument: &str, complaint: &str) -> bool {
    let phrases = ["unknown argument", "unsupported option", "unsupported argument"];
    let option = argument.split_inclusive('=').next().unwrap_or(argument);
    let mut lines = complaint.lines().filter(|line| phrases.iter().any(|p| line.contains(p)));
    argument.starts_with('-')
        && lines.any(|line| {
            let refused = line.split("did you mean").next().unwrap_or(line);
            [argument, option].iter().any(|text| refused.contains(&format!("'{text}'")))
        })
}

/// The arguments with each relative path taken from `base`, so that Clang can run anywhere.
pub fn anchored(arguments: &[String], base: &Path) -> Vec<String> {
    let mut result = arguments.to_vec();
    for (option, index, start) in path_values(arguments) {
        let path = base.join(&arguments[index][start..]);
        // A forced include that is not there is looked for on the search path.
        if path.exists() || !matches!(option, "-include" | "-imacros") {
            result[index].replace_range(start.., &path.to_string_lossy());
        }
    }
    result
}

/// Each directory that the arguments put on the search path, with the option that does so.
pub fn search_directories(arguments: &[String], base: &Path) -> Vec<(&'static str, PathBuf)> {
    let values = path_values(arguments).filter(|(option, ..)| SEARCH_OPTIONS.contains(option));
    values.map(|(option, index, start)| (option, base.join(&arguments[index][start..]))).collect()
}

/// For each path: its option, the argument that holds it, and where in that argument it starts.
fn path_values(arguments: &[String]) -> impl Iterator<Item = (&'static str, usize, usize)> {
    arguments.iter().enumerate().filter_map(|(index, argument)| {
        let mut options = SEARCH_OPTIONS.into_iter().chain(FILE_OPTIONS);
        let option = options.find(|option| argument.starts_with(option))?;
        match &argument[option.len()..] {
            "" => (index + 1 < arguments.len()).then_some((option, index + 1, 0)),
            value => (!value.starts_with('-')).then_some((option, index, option.len())),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        text.split(' ').map(String::from).collect()
    }

    #[test]
    fn only_what_changes_the_meaning_is_kept() {
        let build = "-O2 -Wall -Werror -I inc -DN=1 -MD -MF -Dx.d -fwrapv -fsanitize=address \
                     -fno-tree-vrp -std=c99 -m32 -flto -o a.o -c a.c";
        assert_eq!(meaningful(&words(build)), words("-I inc -DN=1 -fwrapv -std=c99 -m32"));
    }

    #[test]
    fn other_spellings_of_a_kept_option_are_kept() {
        let build = "-Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h --include=b.h \
                     --define-macro=N=1 -Wp,-MD,x.d,-DM=2 -Xpreprocessor -UK";
        assert_eq!(meaningful(&words(build)), words("-include a.h -include b.h -D N=1 -DM=2 -UK"));
    }

    #[test]
    fn relative_paths_are_anchored() {
        assert_eq!(
            anchored(&words("-Ia -isystem b -I/c -Dd --sysroot=e"), Path::new("/p")),
            words("-I/p/a -isystem /p/b -I/c -Dd --sysroot=/p/e")
        );
    }

    #[test]
    fn only_the_argument_that_clang_names_is_refused() {
        let complaint = "clang: error: unknown argument '-mfoo'; did you mean '-mfma'?";
        assert!(is_refused("-mfoo", complaint));
        assert!(!is_refused("-mfma", complaint));
    }
}
