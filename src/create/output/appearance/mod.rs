//! The launcher's icon, version information, manifest and subsystem.

mod version;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use editpe::constants::{RT_GROUP_ICON, RT_ICON};
use editpe::{Image, ResourceDirectory, ResourceEntryName};

use crate::create::options::{Recipe, Windows};
use crate::encode::Observer;
use crate::error::{Error, Result, Term, Text, Warning, cannot, quoted};
use crate::stubs::Appearance;

const AS_INVOKER: &str = "asInvoker";
const AS_ADMINISTRATOR: &str = "requireAdministrator";
const AS_HIGHEST: &str = "highestAvailable";

/// With more bytes of icons, the launcher would exceed the format's limit.
const MAX_ICON_BYTES: u32 = 8 << 20;

/// The appearance of a program, or `None` if it is not a PE file.
pub fn appearance_of(program: &[u8]) -> Option<Appearance> {
    let image = Image::parse(program).ok()?;
    let is_gui = image.subsystem() == object::pe::IMAGE_SUBSYSTEM_WINDOWS_GUI.0;
    Some(Appearance { resources: image.resource_directory().cloned().unwrap_or_default(), is_gui })
}

/// `program` is the command's program, if it is in the archive. An app inherits that program's
/// appearance.
pub fn new(
    recipe: &Recipe,
    options: &Windows,
    program: Option<&Path>,
    is_encrypted: bool,
    observer: &dyn Observer,
) -> Result<Appearance> {
    let mut inherited = Appearance::default();
    if let Some(path) = program {
        let own = appearance_of(&fs::read(path).map_err(cannot("read", path))?).unwrap_or_default();
        if asks_for_elevation(&own.resources) && !options.admin {
            let message = format!(
                "{} needs administrator rights, so it cannot start unattended, and does not get the archive's variables",
                quoted(path)
            );
            observer.warn(Warning::new(message).hint(Text::pass(Term::Admin)));
        }
        inherited = match (recipe.mode.is_app(), is_encrypted) {
            (true, false) => own,
            // The launcher is not encrypted, and must not tell what the program is.
            (true, true) => Appearance { is_gui: own.is_gui, ..Appearance::default() },
            (false, _) => inherited,
        };
    }
    // Windows finds a kind of resource by binary search, so the kinds are added in ascending order.
    let mut resources = ResourceDirectory::default();
    match &options.icon {
        Some(path) => add_icon(&mut resources, path)?,
        None => copy_icons(&mut resources, &inherited.resources),
    }
    let label = recipe.prompts.label.as_deref().filter(|_| !is_encrypted);
    add_version(&mut resources, label, options.product_version.as_deref(), &inherited.resources)?;
    let manifest: String = include_str!("manifest.xml").lines().map(str::trim).collect();
    let level = if options.admin { AS_ADMINISTRATOR } else { AS_INVOKER };
    resources.set_manifest(&manifest.replace(AS_INVOKER, level)).expect("it has no manifest yet");
    Ok(Appearance { resources, is_gui: options.gui || inherited.is_gui })
}

pub fn asks_for_elevation(resources: &ResourceDirectory) -> bool {
    let manifest = resources.get_manifest().ok().flatten().unwrap_or_default();
    // A manifest that was made from a template lists all levels in a comment.
    let mut live = manifest.split("-->").map(|text| text.split("<!--").next().unwrap_or(text));
    live.any(|text| text.contains(AS_ADMINISTRATOR) || text.contains(AS_HIGHEST))
}

fn add_icon(resources: &mut ResourceDirectory, path: &Path) -> Result<()> {
    let refuse = |why| Error::cannot("take the icon from", path, why);
    let bytes = fs::read(path).map_err(cannot("read", path))?;
    match appearance_of(&bytes) {
        Some(program) => copy_icons(resources, &program.resources),
        None => _ = resources.set_main_icon(bytes),
    }
    if resources.root().entries().is_empty() {
        Err(refuse("it is neither an .ico file nor a program with an icon")
            .hint("convert it, as with: magick icon.png -define icon:auto-resize icon.ico"))
    } else if resources.size() > MAX_ICON_BYTES {
        Err(refuse("it is larger than 8 MiB"))
    } else {
        Ok(())
    }
}

fn copy_icons(resources: &mut ResourceDirectory, from: &ResourceDirectory) {
    let kinds = [RT_ICON, RT_GROUP_ICON].map(|kind| ResourceEntryName::ID(kind.into()));
    if let [Some(images), Some(groups)] = kinds.each_ref().map(|kind| from.root().get(kind))
        && images.data_size() <= MAX_ICON_BYTES
    {
        resources.root_mut().insert(&kinds[0], images.clone());
        resources.root_mut().insert(&kinds[1], groups.clone());
    }
}

fn add_version(
    resources: &mut ResourceDirectory,
    label: Option<&OsStr>,
    version: Option<&str>,
    from: &ResourceDirectory,
) -> Result<()> {
    /// Explorer shows no more than a line of it.
    const MAX_LABEL_LENGTH: usize = 200;

    let label = label.map(|label| format!("{:.MAX_LABEL_LENGTH$}", label.to_string_lossy()));
    let inherited = from.get_version_info().ok().flatten();
    if inherited.is_none() && label.is_none() && version.is_none() {
        return Ok(());
    }
    let described = version::describe(inherited, label.as_deref(), version)?;
    resources
        .set_version_info(&described)
        .map_err(|_| Error::new("the version information is too long"))
}
