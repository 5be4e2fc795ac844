//! COMMAND DOCS, with each command's syntax line turned into the tree of arguments that redis-cli expects.

use super::command::requested;
use crate::commands::prelude::*;
use crate::engine::command::{CommandId, Registry};
use crate::resp::Reply;

pub fn docs(cx: &mut Engine, args: &mut Args) -> Result {
    let ids: Vec<_> = requested(&cx.registry, args.rest()).into_iter().flatten().collect();
    document(&mut cx.reply, &cx.registry, &ids);
    Ok(())
}

fn document(reply: &mut Reply, registry: &Registry, ids: &[CommandId]) {
    reply.map(ids.len());
    for &id in ids {
        let command = registry[id].command;
        let arguments = parse_sequence(&mut { command.syntax });
        let subcommands: Vec<_> = registry.subcommands(command.name).map(|(id, _)| id).collect();
        reply.text(command.name);
        reply.map(3 + usize::from(!arguments.is_empty()) + usize::from(!subcommands.is_empty()));
        for text in ["summary", command.summary, "since", command.since, "group", registry[id].group.name()] {
            reply.text(text);
        }
        describe_all(reply, &arguments);
        if !subcommands.is_empty() {
            reply.text("subcommands");
            document(reply, registry, &subcommands);
        }
    }
}

#[derive(Default, PartialEq)]
struct Argument {
    name: &'static str,
    kind: &'static str,
    token: Option<&'static str>,
    optional: bool,
    multiple: bool,
    token_repeats: bool,
    parts: Vec<Argument>,
}

impl Argument {
    /// One argument that stands for all of `parts`, which is not empty.
    fn group(kind: &'static str, mut parts: Vec<Self>) -> Self {
        match &parts[..] {
            [only] if !only.optional => parts.remove(0),
            [first, ..] if kind == "block" && first.kind != "pure-token" && !first.optional => {
                Self { name: first.name, kind, token: parts[0].token.take(), parts, ..Self::default() }
            }
            _ => Self { name: parts[0].name, kind, parts, ..Self::default() },
        }
    }
}

/// Reads arguments up to the end of the enclosing bracket or alternative.
fn parse_sequence(syntax: &mut &'static str) -> Vec<Argument> {
    let mut arguments: Vec<Argument> = Vec::new();
    loop {
        *syntax = syntax.trim_ascii_start();
        let argument = match syntax.as_bytes().first() {
            None | Some(b']' | b'>' | b'|' | b'.') => return arguments,
            Some(b'[' | b'<') => parse_bracket(syntax),
            Some(_) => parse_word(syntax),
        };
        let is_plain = argument.token.is_none() && argument.kind != "pure-token" && !argument.optional;
        match arguments.last_mut() {
            Some(last) if is_plain && last.kind == "pure-token" && !last.optional => {
                *last = Argument { token: last.token, ..argument };
            }
            _ if argument.multiple && argument.optional => add_repeat(&mut arguments, argument),
            _ => arguments.push(argument),
        }
    }
}

/// `a b [a b ...]` is one required, repeated argument.
fn add_repeat(arguments: &mut Vec<Argument>, repeat: Argument) {
    let repeated = if repeat.kind == "block" { &repeat.parts[..] } else { std::slice::from_ref(&repeat) };
    let start = arguments.len().saturating_sub(repeated.len());
    if !arguments[start..]
        .iter()
        .map(|argument| argument.name)
        .eq(repeated.iter().map(|argument| argument.name))
    {
        return arguments.push(repeat);
    }
    let token = arguments[start].token;
    arguments.truncate(start);
    arguments.push(Argument { token, token_repeats: repeat.token.is_some(), optional: false, ..repeat });
}

fn parse_bracket(syntax: &mut &'static str) -> Argument {
    let optional = syntax.starts_with('[');
    let mut choices = Vec::new();
    while choices.is_empty() || syntax.starts_with('|') {
        *syntax = &syntax[1..];
        choices.push(Argument::group("block", parse_sequence(syntax)));
    }
    let repeats = syntax.starts_with("...");
    *syntax = syntax.trim_start_matches('.').get(1..).unwrap_or_default();
    let group = Argument::group("oneof", choices);
    Argument { optional, multiple: repeats || group.multiple, ..group }
}

fn parse_word(syntax: &mut &'static str) -> Argument {
    let quoted = syntax.strip_prefix('\'').and_then(|rest| rest.split_once('\''));
    let word;
    (word, *syntax) =
        quoted.unwrap_or_else(|| syntax.split_at(syntax.find([' ', ']', '>']).unwrap_or(syntax.len())));
    if quoted.is_some() || word.starts_with(|first: char| first.is_ascii_uppercase()) {
        return Argument { name: word, kind: "pure-token", token: Some(word), ..Argument::default() };
    }
    let (name, kind) = match word.split_once(':').unwrap_or((word, "string")) {
        (name, "int") => (name, "integer"),
        (name, "float") => (name, "double"),
        (name, "time") => (name, "unix-time"),
        other => other,
    };
    Argument { name, kind, ..Argument::default() }
}

fn describe_all(reply: &mut Reply, arguments: &[Argument]) {
    if !arguments.is_empty() {
        reply.text("arguments");
        reply.array(arguments.len());
        arguments.iter().for_each(|argument| describe(reply, argument));
    }
}

fn describe(reply: &mut Reply, argument: &Argument) {
    let name = argument.name.to_ascii_lowercase();
    let flags = [
        ("optional", argument.optional),
        ("multiple", argument.multiple),
        ("multiple_token", argument.token_repeats),
    ];
    let flags: Vec<_> = flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect();
    reply.map(3 + argument.token.iter().len() + usize::from(!flags.is_empty()));
    ["name", &name, "type", argument.kind].into_iter().for_each(|text| reply.text(text));
    if argument.parts.is_empty() {
        reply.text("display_text");
        reply.text(&name);
    }
    if let Some(token) = argument.token {
        reply.text("token");
        reply.text(token);
    }
    if !flags.is_empty() {
        reply.text("flags");
        reply.set(flags.len());
        flags.into_iter().for_each(|flag| reply.simple(flag));
    }
    describe_all(reply, &argument.parts);
}
