import { Check, ChevronDown, type LucideIcon } from 'lucide-react';
import { useId, useRef, type ReactNode, type ToggleEvent } from 'react';
import { moveFocus } from './arrow-keys.ts';
import { Button, IconButton } from './buttons.tsx';

const ITEMS = '[role^=menuitem]:enabled';
const GAP_PX = 4;

interface MenuProps {
  readonly icon: LucideIcon;
  readonly label: string;
  /** Shown beside the icon. */
  readonly text?: string;
  readonly children: ReactNode;
}

export function Menu({ icon, label, text, children }: MenuProps): ReactNode {
  const id = useId();
  const opener = useRef<HTMLButtonElement>(null);
  const place = ({ currentTarget: menu }: ToggleEvent<HTMLElement>): void => {
    const box = opener.current?.getBoundingClientRect();
    if (!box) return;
    const isOnLeft = box.left < innerWidth / 2;
    menu.style.top = `${box.bottom + GAP_PX}px`;
    menu.style.left = isOnLeft ? `${box.left}px` : 'auto';
    menu.style.right = isOnLeft ? 'auto' : `${innerWidth - box.right}px`;
  };
  const opens = { ref: opener, popoverTarget: id, 'aria-haspopup': 'menu', icon } as const;
  return (
    <>
      {text === undefined ? (
        <IconButton {...opens} label={label} />
      ) : (
        <Button {...opens} look="quiet" aria-label={label} title={label}>
          <span>{text}</span>
          <ChevronDown className="chevron" />
        </Button>
      )}
      <div
        id={id}
        popover="auto"
        role="menu"
        aria-label={label}
        className="menu"
        onBeforeToggle={place}
        onToggle={(event) =>
          event.newState === 'open' && event.currentTarget.querySelector<HTMLElement>(ITEMS)?.focus()
        }
        onKeyDown={(event) => (event.key === 'Tab' ? event.currentTarget.hidePopover() : moveFocus(event, ITEMS))}
      >
        {children}
      </div>
    </>
  );
}

interface MenuItemProps {
  readonly icon?: LucideIcon;
  readonly hint?: string;
  readonly title?: string;
  /** Given for one of several choices. */
  readonly isChosen?: boolean;
  readonly children: ReactNode;
  readonly onSelect: (() => void) | undefined;
}

export function MenuItem({ icon, hint, title, isChosen, children, onSelect }: MenuItemProps): ReactNode {
  const Icon = isChosen ? Check : icon;
  return (
    <button
      type="button"
      role={isChosen === undefined ? 'menuitem' : 'menuitemradio'}
      aria-checked={isChosen}
      title={title}
      disabled={!onSelect}
      onClick={(event) => {
        event.currentTarget.closest<HTMLElement>('[popover]')?.hidePopover();
        onSelect?.();
      }}
    >
      {Icon ? <Icon /> : <i />}
      <span>{children}</span>
      {hint && <small>{hint}</small>}
    </button>
  );
}

export function MenuHeading({ children }: { readonly children: ReactNode }): ReactNode {
  return <div className="menu-heading">{children}</div>;
}
