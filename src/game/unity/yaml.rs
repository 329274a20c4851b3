//! Unity's YAML as a tree whose nodes know their lines, so that one value can be changed in place.

use saphyr_parser::{Event, Parser};

use crate::error::{Error, Result};

const MOST_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct Node {
    /// In a mapping, the key that leads to it.
    pub key: String,
    /// Of its key, or else of itself. Both count from 0.
    pub line: usize,
    pub column: usize,
    pub scalar: Option<String>,
    /// A mapping's values, or a list's items.
    pub children: Vec<Node>,
}

/// A mapping or a list that is being read.
struct Open {
    node: Node,
    is_mapping: bool,
    /// Read, and waiting for its value.
    key: Option<Node>,
}

impl Open {
    fn add(&mut self, node: Node) {
        match self.key.take() {
            Some(Node { scalar, line, column, .. }) => {
                self.node.children.push(Node {
                    key: scalar.unwrap_or_default(),
                    line,
                    column,
                    ..node
                });
            }
            None if self.is_mapping => self.key = Some(node),
            None => self.node.children.push(node),
        }
    }
}

impl Node {
    /// Its children are the file's documents.
    pub fn parse(text: &str) -> Result<Self> {
        // Unity's tags hold across documents, and some are followed by a word, which YAML forbids.
        let lines = text.trim_start_matches('\u{feff}').split('\n').map(|line| match line {
            _ if line.starts_with('%') => "",
            _ if line.starts_with("--- ") => "---",
            _ => line,
        });
        let text = lines.collect::<Vec<_>>().join("\n");
        let mut open = Open { node: Self::default(), is_mapping: false, key: None };
        let mut outer = Vec::new();
        for event in Parser::new_from_str(&text) {
            let (event, span) = event.map_err(|error| {
                Error::malformed(format!("line {}: {}", error.marker().line(), error.info()))
            })?;
            let node = Self {
                line: span.start.line().saturating_sub(1),
                column: span.start.col(),
                ..Self::default()
            };
            match event {
                Event::Scalar(value, ..) => {
                    open.add(Self { scalar: Some(value.into_owned()), ..node })
                }
                Event::Alias(_) => open.add(node),
                Event::MappingStart(..) | Event::SequenceStart(..) if outer.len() == MOST_DEPTH => {
                    return Err(Error::malformed(format!(
                        "line {}: it is nested too deeply",
                        node.line + 1
                    )));
                }
                Event::MappingStart(..) | Event::SequenceStart(..) => {
                    let is_mapping = matches!(event, Event::MappingStart(..));
                    outer.push(std::mem::replace(&mut open, Open { node, is_mapping, key: None }));
                }
                Event::MappingEnd | Event::SequenceEnd => {
                    let Some(parent) = outer.pop() else { break };
                    let closed = std::mem::replace(&mut open, parent);
                    open.add(closed.node);
                }
                _ => {}
            }
        }
        Ok(open.node)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.key == key)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.scalar.as_deref()
    }

    pub fn number(&self, key: &str) -> Option<i64> {
        self.text(key)?.parse().ok()
    }

    /// The value of `key` in the first document that has it.
    pub fn top(&self, key: &str) -> Option<&Self> {
        self.children.iter().find_map(|document| document.get(key))
    }

    pub fn last_line(&self) -> usize {
        self.children.last().map_or(self.line, Self::last_line)
    }
}
