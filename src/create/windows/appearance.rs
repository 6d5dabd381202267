//! The launcher's icon, version information, manifest and subsystem.

use std::fs;
use std::path::Path;

use editpe::constants::{RT_GROUP_ICON, RT_ICON};
use editpe::{Image, ResourceDirectory, ResourceEntryName};

use super::version;
use crate::create::recipe::Recipe;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::stubs::Appearance;

const AS_INVOKER: &str = "asInvoker";
const AS_ADMINISTRATOR: &str = "requireAdministrator";

/// With more, the launcher would pass the format's limit.
const MOST_BYTES: u32 = 8 << 20;

/// That of a program; nothing if it is no PE file.
pub fn appearance_of(program: &[u8]) -> Option<Appearance> {
    let image = Image::parse(program).ok()?;
    let is_gui = image.subsystem() == object::pe::IMAGE_SUBSYSTEM_WINDOWS_GUI.0;
    Some(Appearance { resources: image.resource_directory().cloned().unwrap_or_default(), is_gui })
}

/// `program` is the command's, if that is in the archive.
pub fn new(recipe: &Recipe, program: Option<&Path>, observer: &dyn Observer) -> Result<Appearance> {
    let options = &recipe.windows;
    let mut inherited = Appearance::default();
    if let Some(path) = program {
        let own = appearance_of(&fs::read(path).map_err(cannot("read", path))?).unwrap_or_default();
        if asks_for_elevation(&own.resources) && !options.admin {
            observer.warn(format!(
                "{} starts only for an administrator\nhint: pass --admin",
                quoted(path)
            ));
        }
        inherited = match (recipe.app, &recipe.passphrase) {
            (true, None) => own,
            // The launcher is not encrypted, and must not tell what the program is.
            (true, Some(_)) => Appearance { is_gui: own.is_gui, ..Appearance::default() },
            (false, _) => inherited,
        };
    }
    // Windows searches the kinds of resources by halves, so they are added by rising number.
    let mut resources = ResourceDirectory::default();
    match &options.icon {
        Some(path) => add_icon(&mut resources, path)?,
        None => copy_icons(&mut resources, &inherited.resources),
    }
    add_version(&mut resources, recipe, &inherited.resources)?;
    let manifest: String = include_str!("manifest.xml").lines().map(str::trim).collect();
    let level = if options.admin { AS_ADMINISTRATOR } else { AS_INVOKER };
    resources.set_manifest(&manifest.replace(AS_INVOKER, level)).expect("it has no manifest yet");
    Ok(Appearance { resources, is_gui: options.gui || inherited.is_gui })
}

fn asks_for_elevation(resources: &ResourceDirectory) -> bool {
    let manifest = resources.get_manifest().ok().flatten().unwrap_or_default();
    // Templates list all levels in a comment.
    let mut live = manifest.split("-->").map(|text| text.split("<!--").next().unwrap_or(text));
    live.any(|text| text.contains(AS_ADMINISTRATOR))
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
    } else if resources.size() > MOST_BYTES {
        Err(refuse("it is larger than 8 MiB"))
    } else {
        Ok(())
    }
}

fn copy_icons(resources: &mut ResourceDirectory, from: &ResourceDirectory) {
    let kinds = [RT_ICON, RT_GROUP_ICON].map(|kind| ResourceEntryName::ID(kind.into()));
    if let [Some(images), Some(groups)] = kinds.each_ref().map(|kind| from.root().get(kind))
        && images.data_size() <= MOST_BYTES
    {
        resources.root_mut().insert(&kinds[0], images.clone());
        resources.root_mut().insert(&kinds[1], groups.clone());
    }
}

fn add_version(
    resources: &mut ResourceDirectory,
    recipe: &Recipe,
    from: &ResourceDirectory,
) -> Result<()> {
    /// Explorer shows no more than a line of it.
    const LONGEST_LABEL: usize = 200;
    let label = recipe.label.as_ref().filter(|_| recipe.passphrase.is_none());
    let label = label.map(|label| format!("{:.LONGEST_LABEL$}", label.to_string_lossy()));
    let (inherited, version) =
        (from.get_version_info().ok().flatten(), recipe.windows.product_version.as_deref());
    if inherited.is_none() && label.is_none() && version.is_none() {
        return Ok(());
    }
    let described = version::describe(inherited, label.as_deref(), version)?;
    resources
        .set_version_info(&described)
        .map_err(|_| Error::new("the version information is too long"))
}
