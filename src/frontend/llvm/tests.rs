//! What the reader says of a module that it cannot use.

fn complaint(input: &[u8]) -> String {
    super::read(input, "test").unwrap_err()
}

#[test]
fn each_kind_of_bad_input_has_its_own_message() {
    assert!(complaint(b"int f();").starts_with("this is neither LLVM bitcode nor valid LLVM text"));
    assert!(complaint(b"BC\xC0\xDE").starts_with("the bitcode is damaged, or from an LLVM newer"));
    let cyclic = b"define i32 @f() {\n %x = add i32 %x, 1\n ret i32 %x\n}";
    assert!(complaint(cyclic).starts_with("the module is not valid: Only PHI nodes"));
}
