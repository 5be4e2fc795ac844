//! The HELP subcommand of every container, written from the declarations.

use crate::commands::prelude::*;

pub fn help(cx: &mut Engine, args: &mut Args) -> Result {
    let parent = args.command().trim_end_matches("|help");
    let subcommands = cx.registry.subcommands(parent);
    cx.reply.array(1 + 2 * subcommands.clone().count());
    cx.reply.simple(format!("{} <subcommand> [<argument> ...], with one of:", parent.to_ascii_uppercase()));
    for (_, registered) in subcommands {
        let Command { name, syntax, summary, .. } = registered.command;
        let name = name[parent.len() + 1..].to_ascii_uppercase();
        cx.reply.simple(format!("{name} {}", without_types(syntax)).trim_ascii_end());
        cx.reply.simple(format!("    {summary}"));
    }
    Ok(())
}

/// `key:key [COUNT count:int]` becomes `key [COUNT count]`.
fn without_types(syntax: &str) -> String {
    let mut parts = syntax.split(':');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + part.trim_start_matches(|letter: char| letter.is_ascii_lowercase()))
}
