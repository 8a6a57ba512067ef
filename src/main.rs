//! The `petrichroma` program.

fn main() {
    petrichroma::command_line()
}
