//! The program is a console one, so that shells wait for its subcommands. Its manifest asks for no
//! console when it is started from Explorer, but only Windows 11 24H2 and later heed that.

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetConsoleProcessList(list: *mut u32, count: u32) -> u32;
    fn FreeConsole() -> i32;
}

/// Closes a console that no shell shares. Returns whether there is still one to print to.
pub fn close_own() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the list has room for the count that is given.
    let count = unsafe { GetConsoleProcessList(processes.as_mut_ptr(), 2) };
    if count == 1 {
        // SAFETY: it takes no arguments, and the standard library ignores writes to a closed console.
        unsafe { FreeConsole() };
    }
    count > 1
}
