//! The syntax of well-known text: `KEYWORD["text", 1.5, KEYWORD[...]]`.

const DEEPEST: usize = 12;

#[derive(Default)]
pub struct Node<'a> {
    pub keyword: &'a str,
    /// The node's texts, numbers and bare words, in order.
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    pub fn parse(mut text: &'a str) -> Option<Self> {
        Self::take(&mut text, 0)
    }

    fn take(text: &mut &'a str, depth: usize) -> Option<Self> {
        let (keyword, mut rest) = text.split_once(['[', '(']).filter(|_| depth < DEEPEST)?;
        let mut node = Self { keyword: keyword.trim(), ..Self::default() };
        loop {
            rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            let end = rest.find([',', '[', '(', ']', ')', '"'])?;
            match (&rest[..end], &rest[end..=end]) {
                ("", "]" | ")") => {
                    *text = &rest[1..];
                    return Some(node);
                }
                ("", "\"") => {
                    let (value, after) = rest[1..].split_once('"')?;
                    node.values.push(value);
                    rest = after;
                }
                (_, "[" | "(") => node.children.push(Self::take(&mut rest, depth + 1)?),
                (value, _) => {
                    node.values.push(value.trim());
                    rest = &rest[end..];
                }
            }
        }
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(self.keyword))
    }

    pub fn name(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn number(&self, place: usize) -> Option<f64> {
        self.values.get(place)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// The first node, depth first from this one, that has one of the `keywords`.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        if self.is(keywords) {
            Some(self)
        } else {
            self.children.iter().find_map(|child| child.find(keywords))
        }
    }
}
